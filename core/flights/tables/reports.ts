import type { Job } from '../../engine/threads/job';
import { FrameReader } from '../../frames/file';
import type { FactorColumn, Frame } from '../../frames/frame';
import { concatFrames, takeRows } from '../../frames/rows';
import { rowsByPiece, withoutRepeats } from './repeats';
import type { Hours, PieceLink } from './weather-plan';

export interface ReportsInput {
  pieces: { path: string; links: PieceLink[] }[];
  hours: Hours;
}

export interface Reports {
  /** Airport (a position in the month's airports), Hour and the readings, in the order of the files and their lines. */
  frame: Frame;
  /** The hour of the pieces' last report, wanted or not. */
  lastHour: number | null;
  /** For each piece, the reports that gave way to another file's. */
  repeats: number[];
}

/** One station at one airport, and the minutes that a piece has of it. */
interface Series {
  airport: number;
  site: number;
  shift: number;
  first: number;
  last: number;
}

/** Pairs each report within `hours` with each airport that it counts for. */
function select(records: Frame, byStation: Series[][], hours: Hours): { rows: Int32Array; frame: Frame } {
  const [stations, minutes] = [records.columns.Station.values, records.columns.Minute.values];
  const [earliest, latest] = [hours.from * 60 - 59, hours.to * 60];
  const most = records.rows * byStation.reduce((widest, served) => Math.max(widest, served.length), 0);
  const [rows, Airport, Site, Minute, Hour] = Array.from({ length: 5 }, () => new Int32Array(most));
  let count = 0;
  for (let row = 0; row < records.rows; row++) {
    const served = byStation[stations[row]];
    for (let at = 0; at < served.length; at++) {
      const series = served[at];
      const minute = minutes[row] + series.shift;
      if (minute < series.first) series.first = minute;
      if (minute > series.last) series.last = minute;
      if (minute < earliest || minute > latest) continue;
      rows[count] = row;
      Airport[count] = series.airport;
      Site[count] = series.site;
      Minute[count] = minute;
      Hour[count++] = Math.ceil(minute / 60);
    }
  }
  const columns = Object.entries({ Airport, Site, Minute, Hour }).map(
    ([name, values]) => [name, { type: 'integer', values: values.subarray(0, count) }] as const,
  );
  return { rows: rows.subarray(0, count), frame: { rows: count, columns: Object.fromEntries(columns) } };
}

/** Whether two pieces cover one station at one time. If not, there is no need to look for repeats. */
function anyOverlap(all: Series[]): boolean {
  const sorted = all.toSorted((a, b) => a.airport - b.airport || a.site - b.site || a.first - b.first);
  return sorted.some((series, at) => {
    const next = sorted[at + 1];
    return next?.airport === series.airport && next.site === series.site && next.first <= series.last;
  });
}

/** The airports' reports on one clock, each counted once. There must be a piece. */
export async function readReports(
  { pieces, hours }: ReportsInput,
  readings: readonly string[],
  job: Job,
): Promise<Reports> {
  const allSeries: Series[] = [];
  const frames = pieces.map(({ path, links }, piece) => {
    job.check();
    const reader = new FrameReader(path);
    try {
      const records = reader.read(['Station', 'Minute']);
      const byStation = new Map((records.columns.Station as FactorColumn).levels.map((id) => [id, [] as Series[]]));
      for (const [station, airport, site, shift] of links) {
        const series = { airport, site, shift, first: 2 ** 30 - 1, last: -(2 ** 30) };
        allSeries.push(series);
        byStation.get(station)?.push(series);
      }
      const { rows, frame } = select(records, [...byStation.values()], hours);
      frame.columns.Piece = { type: 'integer', values: new Int32Array(frame.rows).fill(piece) };
      for (const name of readings) frame.columns[name] = takeRows(reader.read([name]), rows).columns[name];
      return frame;
    } finally {
      reader.close();
    }
  });

  const all = concatFrames(frames);
  const key = ['Airport', 'Site', 'Minute'];
  const frame = anyOverlap(allSeries) ? takeRows(all, await withoutRepeats(all, key, job)) : all;
  const kept = frame === all ? undefined : rowsByPiece(frame, pieces.length);
  const last = allSeries.reduce(
    (latest, series) => (series.last < series.first ? latest : Math.max(latest, series.last)),
    -Infinity,
  );
  return {
    frame,
    lastHour: Number.isFinite(last) ? Math.ceil(last / 60) : null,
    repeats: frames.map(({ rows }, piece) => (kept ? rows - kept[piece] : 0)),
  };
}

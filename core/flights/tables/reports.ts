import { begun, changed, loop, type Values, type Written } from '../../base/loops';
import type { Job } from '../../engine/threads/job';
import { FrameReader } from '../../frames/file';
import type { Column, FactorColumn, Frame } from '../../frames/frame';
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

type Pairs = [rows: Written, series: Written, minutes: Written, hours: Written];
type Served = [series: Written, starts: Int32Array];
type Records = [stations: Values, minutes: Values, rows: number];
const pairReports = loop<[...Pairs, ...Served, ...Records, earliest: number, latest: number]>('pairReports');

/** Pairs each report within `hours` with each airport that it counts for, and notes the minutes of each series. */
function select(records: Frame, byStation: Series[][], hours: Hours): { rows: Int32Array; frame: Frame } {
  const all = byStation.flat();
  let listed = 0;
  const starts = Int32Array.from([0, ...byStation.map(({ length }) => (listed += length))]);
  const spans = Int32Array.from(all.flatMap(({ shift, first, last }) => [shift, first, last]));
  const most = records.rows * byStation.reduce((widest, served) => Math.max(widest, served.length), 0);
  const pairs = [0, 1, 2, 3].map(() => new Int32Array(most));
  const { Station, Minute } = records.columns;
  const given: [...Served, ...Records] = [changed(spans), starts, Station.values, Minute.values, records.rows];
  const count = pairReports(...(pairs.map(begun) as Pairs), ...given, hours.from * 60 - 59, hours.to * 60);
  all.forEach((series, at) => ([series.first, series.last] = spans.subarray(3 * at + 1)));

  const [rows, series, minutes, ends] = pairs.map((values) => values.subarray(0, count));
  const column = (values: Int32Array): Column => ({ type: 'integer', values });
  const places = {
    Airport: column(Int32Array.from(all, ({ airport }) => airport)),
    Site: column(Int32Array.from(all, ({ site }) => site)),
  };
  const frame = takeRows({ rows: all.length, columns: places }, series);
  return { rows, frame: { rows: count, columns: { ...frame.columns, Minute: column(minutes), Hour: column(ends) } } };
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

import { join } from 'node:path';
import { isoDate, partsOf } from '../../../core/base/calendar';
import { parsePeriod } from '../../../core/base/period';
import type { Workspace } from '../../../core/engine/store/workspace';
import { jobHere } from '../../../core/engine/threads/job';
import { withDatabase } from '../../../core/frames/database';
import { readFrame } from '../../../core/frames/file';
import { rowsOf } from '../../../core/frames/rows';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';

/** Runs the data steps, by default for `classic`. `rows` reads the binary table. */
export async function joinAll(options: TrainOptions, workspace?: Workspace) {
  const ran = await runSteps(TABLE_STEPS, { recipe: 'classic', ...options }, workspace && { workspace });
  const paths = ran.outputs.importBinary.files.map(({ ref, name }) => ran.workspace.locate(ref, name));
  return {
    ...ran,
    paths,
    joined: ran.workspace.locate(ran.outputs.exportPartitions.folder),
    rows: () => paths.flatMap((path) => rowsOf(readFrame(path))),
    /** How many parts each of the five steps had to build. */
    built: ran.steps.slice(2).map(({ parts, cached }) => parts - cached),
  };
}

/** The options for files under flights/ and weather/, and stations.csv. */
export function optionsFor(files: Record<string, string>): TrainOptions {
  const folder = scratch(files);
  const given = (name: string) =>
    Object.keys(files).some((file) => file.startsWith(name)) ? join(folder, name) : undefined;
  return { flights: given('flights'), weather: given('weather'), stations: given('stations.csv') };
}

export const joinFiles = (files: Record<string, string>, options: TrainOptions = {}) =>
  joinAll({ ...optionsFor(files), ...options });

export const query = (sql: string) => withDatabase(jobHere(), async (database) => rowsOf(await database.query(sql)));

export const lines = (...texts: string[]) => `${texts.join('\n')}\n`;

export interface Flight {
  /** `2013-07-15 0830`. */
  at: string;
  /** An id, a code, or both as `12478 JFK`. */
  from: string;
  to: string;
  carrier?: string;
  arrives?: string;
}

/** A BTS file, with only the airport columns that its first flight uses. A flight's number is its place in the file. */
export function flightsCsv(...flights: Flight[]) {
  const kinds = flights[0].from.split(' ').map((name) => (/^\d+$/.test(name) ? '_AIRPORT_ID' : ''));
  const airports = ['ORIGIN', 'DEST'].flatMap((end) => kinds.map((kind) => end + kind));
  return lines(
    `FL_DATE,UNIQUE_CARRIER,FL_NUM,${airports},CRS_DEP_TIME,CRS_ARR_TIME,ARR_DEL15`,
    ...flights.map(({ at, from, to, carrier = 'AA', arrives = '1200' }, position) => {
      const [date, time] = at.split(' ');
      const quoted = `"${carrier.replaceAll('"', '""')}"`;
      return [date, quoted, position + 1, ...from.split(' '), ...to.split(' '), time, arrives, position % 2].join(',');
    }),
  );
}

function hoursOf(period: string) {
  const { from, to } = parsePeriod(period, 0)!;
  return Array.from({ length: 24 * (to - from + 1) }, (_, hour) => ({
    day: from + Math.floor(hour / 24),
    hour: hour % 24,
  }));
}

export const QCLCD = 'WBAN,Date,Time,Visibility,DryBulbCelsius,DewPointCelsius,RelativeHumidity,WindSpeed,Altimeter';

/**
 * Reports at 53 minutes past each hour of local standard time. A joined row shows which one it got: the wind is the
 * station's mark, the humidity the day of the month and the temperature the hour.
 */
export function qclcd(period: string, marks: Record<string, number>) {
  const reports = Object.entries(marks).flatMap(([station, mark]) =>
    hoursOf(period).map(({ day, hour }) => {
      const time = `${String(hour).padStart(2, '0')}53`;
      return `${station},${isoDate(day).replaceAll('-', '')},${time},10.00,${hour},-1.0,${partsOf(day).date},${mark},30.01`;
    }),
  );
  return lines(QCLCD, ...reports);
}

/** The same in UTC, from stations named by code. The visibility is the mark, and the temperature only roughly the hour. */
export function iem(period: string, marks: Record<string, number>) {
  const reports = Object.entries(marks).flatMap(([station, mark]) =>
    hoursOf(period).map(({ day, hour }) => {
      const time = `${isoDate(day)} ${String(hour).padStart(2, '0')}:53`;
      return `${station},${time},${(32 + 1.8 * hour).toFixed(2)},30.00,${partsOf(day).date},5.00,30.01,${mark}`;
    }),
  );
  return lines('station,valid,tmpf,dwpf,relh,sknt,alti,vsby', ...reports);
}

/** NOAA's list of stations, from `WBAN CallSign latitude longitude offset`. A dash is an empty call sign. */
export function stationList(...stations: string[]) {
  const rows = stations.map((station) =>
    station
      .split(' ')
      .map((cell) => (cell === '-' ? '' : cell))
      .join('|'),
  );
  return lines('WBAN|CallSign|Latitude|Longitude|TimeZone', ...rows);
}

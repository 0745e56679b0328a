import { filled, loop, type Written } from '../../../base/loops';
import { wholeUnits } from '../../../frames/arithmetic';
import type { Column } from '../../../frames/frame';
import type { Station } from '../../airports/records';
import { DAY_MINUTES } from '../cells/clock';
import { parseCallSign } from '../cells/stations';
import { LOCAL_STANDARD, UTC } from '../cells/zones';
import { NO_CEILING } from '../records/records';
import type { ReadSettings } from '../table/read-settings';
import { sift, type RecordsReader } from '../table/records-reader';
import { BLOCK_CAPACITY, type Table } from '../table/table';
import { ReportColumns } from './columns';
import type { Reading, Reports, WeatherLayout } from './layout';
import { Impossible, RANGES } from './ranges';
import { watchMidnights } from './timing';

const keepWithin =
  loop<[to: Written, values: Float64Array, rows: number, low: number, high: number, cap: number]>('keepWithin');

/** The record's columns: each reading within its range, or missing. */
function recordOf(
  columns: ReportColumns,
  { station, minute, readings }: Reports,
  impossible: Impossible,
): Record<string, Column> {
  const minutes = new Int32Array(BLOCK_CAPACITY);
  columns.each((rows) => minutes.set(minute.subarray(0, rows)));
  const record: Record<string, Column> = {
    Station: { type: 'factor', ...station },
    Minute: { type: 'integer', values: minutes },
  };
  for (const [name, [low, high]] of Object.entries(RANGES)) {
    const [given, values] = [readings[name as Reading], new Float32Array(BLOCK_CAPACITY).fill(NaN)];
    const cap = name === 'Ceiling' ? NO_CEILING : high;
    record[name] = { type: 'number', values };
    if (!given) continue;
    columns.each((rows) => {
      if (!keepWithin(filled(values.subarray(0, rows)), given.subarray(0, rows), rows, low, high, cap)) return;
      for (let row = 0; row < rows; row++) {
        if (given[row] < low || given[row] > high) impossible.add(name as Reading, given[row]);
      }
    });
  }
  return record;
}

/** Keeps the first call sign and position that each station's reports give. */
function noteStations(columns: ReportColumns, { station, callSign, latitude, longitude, offset }: Reports): Station[] {
  const stations: Station[] = [];
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) {
      const code = station.values[row];
      if (code < 0 || (columns.dropped.size && columns.dropped.has(row))) continue;
      const id = station.levels[code];
      const known = (stations[code] ??= { id, callSign: parseCallSign(id) });
      if (callSign && callSign.values[row] >= 0) known.callSign ??= callSign.levels[callSign.values[row]];
      if (offset && !Number.isNaN(offset[row])) known.offset ??= offset[row];
      // ISD gives 0, 0 for a position that it doesn't know.
      if (known.latitude !== undefined || !latitude?.[row] || !longitude?.[row]) continue;
      [known.latitude, known.longitude] = [latitude[row], longitude[row]];
    }
  });
  return stations;
}

/** Reads a table as REPORT_RECORDs. */
export async function weatherReader(
  table: Table,
  layout: WeatherLayout,
  settings: ReadSettings,
): Promise<RecordsReader> {
  const columns = new ReportColumns(table, settings);
  const reports = await layout.read(columns);
  const [{ station, airportOf }, { only }] = [reports, settings];
  if (only) {
    const [wanted, kept] = [new Set(only), [] as boolean[]];
    columns.each((rows) => {
      for (let row = 0; row < rows; row++) {
        const code = station.values[row];
        if (code >= 0 && !(kept[code] ??= wanted.has(station.levels[code]))) columns.skip(row);
      }
    });
  }
  const impossible = new Impossible();
  columns.each((rows) => (impossible.reports += rows));
  const record = recordOf(columns, reports, impossible);
  const stations = noteStations(columns, reports);
  const checkTimes = watchMidnights(columns, station, reports.minute);
  const wbans = table.header.find('WBAN') === 0 ? only?.filter((id) => /^\d{5}$/.test(id)).map(Number) : undefined;
  return {
    layout: reports.name ?? layout.name,
    units: `${reports.units}${reports.zone ? `; times in ${reports.zone}` : ''}`,
    clock: reports.clock,
    zone: reports.zone ?? (reports.clock === 'utc' ? UTC : LOCAL_STANDARD),
    used: columns.wanted,
    lookups() {
      const found = stations.filter(Boolean);
      const map = airportOf && found.map((one) => ({ id: airportOf(one), station: one.id, offset: one.offset }));
      return { stations: found, ...(map && { map }) };
    },
    warnings: () => impossible.warnings(),
    async *batches() {
      for await (const block of columns.blocks(wbans)) {
        const { frame, lineOf, rejects } = sift(columns, block, record);
        const days = wholeUnits(frame.columns.Minute.values as Int32Array, DAY_MINUTES).values;
        const doubts = columns.doubts
          .splice(0)
          .flatMap(([row, reason]) => (columns.dropped.has(row) ? [] : [{ line: block.lines[row], reason }]));
        yield { frame, days, lineOf, rejects, doubts };
      }
      checkTimes();
    },
  };
}

import { isoDate } from '../../../base/calendar';
import type { Job } from '../../../engine/threads/job';
import type { Column, Frame } from '../../../frames/frame';
import { cellAt, type Cell } from '../../../frames/rows';
import type { Content } from '../bytes/content';
import { readLookup } from '../lookups/read';
import { openUnlessCompanion } from '../open';
import { readerFor } from '../reader';
import { addBatch, checkRejects, emptyTally } from '../rejects';
import { clockFor, type ReadOptions } from '../settings';
import { faultWarnings } from './describe';

/** Some rows as they were understood, for people to read. */
export interface ShownRows {
  names: string[];
  rows: Cell[][];
}

const LOOKUP_COLUMNS = {
  map: { id: 'AirportID', code: 'Code', station: 'Station', offset: 'TimeZone', zone: 'Zone' },
  stations: { id: 'Station', callSign: 'CallSign', latitude: 'Latitude', longitude: 'Longitude', offset: 'TimeZone' },
  places: { id: 'AirportID', code: 'Code', latitude: 'Latitude', longitude: 'Longitude' },
};
const SHOWN_AS: Record<string, string> = { Day: 'Date', Minute: 'Time' };

function shownCell(name: string, column: Column, row: number, suffix: string): Cell {
  const cell = cellAt(column, row);
  if (typeof cell !== 'number') return cell;
  if (name === 'Day') return isoDate(cell);
  if (name === 'Minute') return new Date(cell * 60_000).toISOString().slice(0, 16) + suffix;
  // A reading is held in 32 bits, whose further digits mean nothing.
  return column.type === 'number' ? Number(cell.toPrecision(6)) : cell;
}

function shownFrame(frame: Frame, suffix: string): ShownRows {
  const columns = Object.entries(frame.columns).filter(([name]) => name !== 'Line');
  return {
    names: columns.map(([name]) => SHOWN_AS[name] ?? name),
    rows: Array.from({ length: frame.rows }, (_, row) =>
      columns.map(([name, column]) => shownCell(name, column, row, suffix)),
    ),
  };
}

/** The records of a file's contents in our units. A time in UTC ends in Z, and one in local standard time doesn't. */
export async function* shownRows(
  contents: Content[],
  settings: ReadOptions,
  job: Job,
  warn: (text: string) => void,
): AsyncGenerator<ShownRows> {
  for (const content of contents) {
    const { table, layout, mapping } = (await openUnlessCompanion(content, job, settings.mappings)) ?? {};
    if (!table || !layout || layout.kind === 'companion') continue;
    if (layout.kind === 'lookup') {
      const lookups = await readLookup(table, layout);
      for (const [kind, columns] of Object.entries(LOOKUP_COLUMNS)) {
        const entries: object[] = lookups[kind as keyof typeof lookups];
        const rows = entries.map((entry) =>
          Object.keys(columns).map((field): Cell => Reflect.get(entry, field) ?? null),
        );
        if (rows.length) yield { names: Object.values(columns), rows };
      }
      continue;
    }
    const tally = emptyTally();
    const reader = await readerFor(table, layout, { ...settings, ...clockFor(layout.kind, mapping, settings) });
    for await (const batch of reader.batches()) {
      addBatch(tally, batch, content.name, settings.maxRejected);
      yield shownFrame(batch.frame, reader.clock === 'utc' ? 'Z' : '');
    }
    checkRejects(content.name, tally, settings.maxRejected);
    for (const warning of [...faultWarnings(tally), ...reader.warnings()]) warn(`${content.name}: ${warning}`);
  }
}

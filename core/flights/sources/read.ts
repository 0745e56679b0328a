// What the reading steps run in threads.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Month } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import type { FactorColumn } from '../../frames/frame';
import type { AirportFlights } from '../airports/records';
import type { Content } from './bytes/content';
import type { Evidence } from './checks/checked';
import { AirportTally } from './flights/airport-tally';
import type { Lookups } from './lookups/layouts/layout';
import { readLookup } from './lookups/read';
import type { TableMapping } from './mapping/mapping';
import { open } from './open';
import { readerFor } from './reader';
import { PieceWriter, type WrittenPiece } from './records/piece-writer';
import { FLIGHT_RECORD, type WeatherSource } from './records/records';
import { REJECTS_FILE, addBatch, emptyTally, rejectLines, type Tally } from './rejects';
import type { ReadSettings } from './table/read-settings';

export interface ReadRequest extends ReadSettings {
  content: Content;
  folder: string;
  mapping?: TableMapping;
}

/** What came of a file. It never holds the file's name, as it is cached by content. */
export interface FileRead extends Tally {
  layout: string;
  pieces: (WrittenPiece & { airports: AirportFlights[]; stations: readonly string[] })[];
  lookups: Partial<Lookups>;
  /** Of its reports. */
  clock?: WeatherSource['clock'];
  warnings?: string[];
  evidence?: Evidence;
}

const NARROW_FLIGHTS = Object.keys(FLIGHT_RECORD).filter(
  (field) => !['Line', 'Day', 'FlightNumber', 'TailNumber'].includes(field),
);

/** Reads a file or member of any layout, and writes its month pieces and its rejects into the folder. */
export async function readContent({ content, folder, mapping, ...settings }: ReadRequest, job: Job): Promise<FileRead> {
  const { table, layout } = await open(content, job, mapping && [mapping]);
  const tally = emptyTally();
  if (layout.kind === 'lookup' || layout.kind === 'companion') {
    const lookups = layout.kind === 'lookup' ? await readLookup(table, layout) : {};
    return { ...tally, layout: layout.name, pieces: [], lookups };
  }
  const reader = await readerFor(table, layout, settings);
  const isFlights = layout.kind === 'flights';
  const airports = new Map<Month, AirportTally>();
  const stations = new Map<Month, readonly string[]>();
  const writer = new PieceWriter(folder, { narrow: isFlights ? NARROW_FLIGHTS : [] }, (month, block) => {
    if (!isFlights) stations.set(month, (block.columns.Station as FactorColumn).levels);
    else (airports.get(month) ?? airports.set(month, new AirportTally()).get(month)!).add(block);
  });
  for await (const batch of reader.batches()) {
    addBatch(tally, batch, content.name, settings.maxRejected);
    writer.add(batch.frame, batch.days);
    if (batch.rejects.length) appendFileSync(join(folder, REJECTS_FILE), rejectLines(batch.rejects));
  }
  const pieces = writer.close().map((piece) => ({
    ...piece,
    airports: airports.get(piece.month)?.list() ?? [],
    stations: stations.get(piece.month) ?? [],
  }));
  return {
    ...tally,
    layout: reader.layout,
    pieces,
    lookups: reader.lookups(),
    clock: reader.clock,
    warnings: reader.warnings(),
    evidence: reader.evidence(),
  };
}

// What `inspect` runs in threads: it reads a raw file as the steps would, and keeps only counts.
import { isoDate, monthOf, type Day, type Month } from '../../../base/calendar';
import { messageOf, nameOf } from '../../../base/errors';
import type { Job } from '../../../engine/threads/job';
import type { Frame } from '../../../frames/frame';
import { validityOf } from '../../../frames/validity';
import type { AirportFlights } from '../../airports/records';
import type { Content } from '../bytes/content';
import type { Evidence } from '../checks/checked';
import { AirportTally } from '../flights/airport-tally';
import { ALWAYS_NEEDED, checkNeeds, lacksOf, type Need } from '../flights/needs';
import type { Lookups } from '../lookups/layouts/layout';
import { readLookup } from '../lookups/read';
import { openUnlessCompanion, withContents, type Opened } from '../open';
import { readerFor } from '../reader';
import { addBatch, checkRejects, emptyTally, type Tally } from '../rejects';
import { clockFor, type ReadOptions } from '../settings';
import type { RecordsReader } from '../table/records-reader';

export interface RecordsFacts {
  kind: 'flights' | 'weather';
  path: string;
  layout: string;
  /** Such as `gzip` and `semicolons`. */
  savedAs: string[];
  /** The file's own. */
  units: string;
  clock: string;
  period: { from: string; to: string } | null;
  months: Month[];
  rows: number;
  rejected: number;
  /** Flights have airports, by code where the file has one, and weather has stations. */
  airports?: string[];
  stations?: string[];
  /** Where weather is inspected too: the airports that lack a station among it or a time zone, busiest first. */
  withoutStation?: string[];
  /** The share of rows without a value, by column. */
  missing: Record<string, number>;
  /** What would stop a run with this file. */
  obstacles: string[];
  warnings: string[];
}

export type RawFacts =
  | RecordsFacts
  | { kind: 'lookup'; path: string; layout: string; savedAs: string[]; rows: number }
  | { kind: 'companion'; path: string }
  | { kind: 'refused'; path: string; layout?: string; obstacles: string[] };

/** A file's facts, and what it takes to match its airports or stations with those of other files. */
export interface Described {
  facts: RawFacts;
  piece?: { month: Month; airports: AirportFlights[] };
  lookups?: Partial<Lookups>;
  evidence?: Evidence;
}

export interface DescribeRequest extends ReadOptions {
  file: Content;
  needs: Need[];
}

/** An InputError's message without the file's name. Any other error goes on. */
function obstacleOf(error: unknown, file: string): string {
  if (nameOf(error) !== 'InputError') throw error;
  const message = messageOf(error);
  return message.startsWith(file) ? message.slice(file.length).replace(/^[:,] /, '') : message;
}

function obstaclesFrom(file: string, ...checks: (() => void)[]): string[] {
  return checks.flatMap((check) => {
    try {
      check();
      return [];
    } catch (error) {
      return obstacleOf(error, file);
    }
  });
}

/** A sentence for each kind of fault that a file had. */
export function faultWarnings({ rejects, doubts }: Tally): string[] {
  return Object.entries({ lines: rejects, 'readings, taken as missing': doubts }).flatMap(([what, { count, first }]) =>
    first ? `Unreadable ${what}: ${count}. The first is in line ${first.line}: ${first.reason}.` : [],
  );
}

async function countRecords(
  reader: RecordsReader,
  file: string,
  maxRejected: number,
): Promise<Tally & { days: Day[]; absent: Record<string, number>; airports: AirportTally }> {
  const [tally, days, airports] = [emptyTally(), new Set<Day>(), new AirportTally()];
  const absent: Record<string, number> = {};
  const count = ({ columns }: Frame): void => {
    for (const [name, column] of Object.entries(columns))
      absent[name] = (absent[name] ?? 0) + validityOf(column).missing;
  };
  for await (const batch of reader.batches()) {
    addBatch(tally, batch, file, maxRejected);
    count(batch.frame);
    batch.days.forEach((day, row) => day === batch.days[row - 1] || days.add(day));
    if ('OriginId' in batch.frame.columns) airports.add(batch.frame);
  }
  return { ...tally, days: [...days].sort((one, other) => one - other), absent, airports };
}

async function describeOpened(
  { table, layout, mapping }: Opened,
  { needs, ...settings }: DescribeRequest,
): Promise<Described> {
  const { name: path, format: savedAs } = table;
  if (layout.kind === 'companion') return { facts: { kind: 'companion', path } };
  if (layout.kind === 'lookup') {
    const lookups = await readLookup(table, layout);
    const rows = Object.values(lookups).flat().length;
    return { facts: { kind: 'lookup', path, layout: layout.name, savedAs, rows }, lookups };
  }
  const lacks = layout.kind === 'flights' ? lacksOf(table, layout) : {};
  if (ALWAYS_NEEDED.some((need) => lacks[need])) checkNeeds(path, lacks, needs);
  const reader = await readerFor(table, layout, { ...settings, ...clockFor(layout.kind, mapping, settings) });
  const { days, absent, airports, ...tally } = await countRecords(reader, path, settings.maxRejected);
  const shares = Object.entries(absent).map(([name, count]) => [name, tally.rows ? count / tally.rows : 1] as const);
  const facts: RecordsFacts = {
    kind: layout.kind,
    path,
    layout: reader.layout,
    savedAs,
    units: reader.units,
    clock: reader.clock ?? "each airport's wall clock",
    period: days.length ? { from: isoDate(days[0]), to: isoDate(days.at(-1)!) } : null,
    months: [...new Set(days.map(monthOf))],
    rows: tally.rows,
    rejected: tally.rejects.count,
    ...(layout.kind === 'flights'
      ? { airports: [...new Set(airports.list().map(({ id, code }) => code ?? id!))].sort() }
      : {
          stations: (reader.lookups().stations ?? []).map(({ id }) => id).sort(),
        }),
    missing: Object.fromEntries(shares.filter(([name]) => !['Line', 'Day', 'Station', 'Minute'].includes(name))),
    obstacles: obstaclesFrom(
      path,
      () => checkNeeds(path, lacks, needs),
      () => checkRejects(path, tally, settings.maxRejected),
    ),
    warnings: [...faultWarnings(tally), ...reader.warnings(), ...(tally.rows ? [] : ['It has no rows.'])],
  };
  const evidence = reader.evidence();
  if (layout.kind === 'weather') return { facts, evidence, lookups: reader.lookups() };
  return { facts, evidence, piece: days.length ? { month: facts.months[0], airports: airports.list() } : undefined };
}

async function describeContent(content: Content, request: DescribeRequest, job: Job): Promise<Described> {
  const path = content.name;
  let opened: Opened | undefined;
  try {
    opened = await openUnlessCompanion(content, job, request.mappings);
    return opened ? await describeOpened(opened, request) : { facts: { kind: 'companion', path } };
  } catch (error) {
    return { facts: { kind: 'refused', path, layout: opened?.layout.name, obstacles: [obstacleOf(error, path)] } };
  }
}

/** The facts of a file, or of each member of an archive. A file that can't be read is described as refused. */
export async function describeFile(request: DescribeRequest, job: Job): Promise<Described[]> {
  const { file } = request;
  const described: Described[] = [];
  try {
    await withContents(file, async (contents) => {
      for (const content of contents) described.push(await describeContent(content, request, job));
    });
  } catch (error) {
    described.push({ facts: { kind: 'refused', path: file.name, obstacles: [obstacleOf(error, file.name)] } });
  }
  return described;
}

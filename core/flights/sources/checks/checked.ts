import type { FlightLayout } from '../flights/layouts/layout';
import { fieldsOf } from '../flights/needs';
import { FLIGHT_RECORD } from '../records/records';
import type { Batch, RecordsReader } from '../table/records-reader';
import type { Table } from '../table/table';
import type { WeatherLayout } from '../weather/layout';
import { FlightSample, scheduleFindings } from './schedule';
import { MonthTally, type MonthCount } from './strays';
import { EmptyReadings, lostFields, lostReadings } from './unused';
import { WarmthTally, type Warmth } from './warmth';

/** What the checks that look at all files together need of one. It is kept with the file's records. */
export interface Evidence {
  months: MonthCount[];
  warmth?: Warmth;
}

export type CheckedReader = RecordsReader & { evidence(): Evidence };

interface Checks {
  tallies: { add(batch: Batch): void }[];
  findings(): string[];
  warmth?(): Warmth | undefined;
}

function flightChecks({ zone, used }: RecordsReader, table: Table, layout: FlightLayout): Checks {
  const [sample, fields] = [new FlightSample(), fieldsOf(table, layout) as string[]];
  // The date and the airports can each come in several ways, and a file without them is refused.
  const has = (role: string): boolean =>
    fields.includes(role) || !(role in FLIGHT_RECORD) || /^(Origin|Dest)/.test(role);
  return {
    tallies: [sample],
    findings: () => [...scheduleFindings(sample, zone), ...(layout.mapping ? [] : lostFields(table, used, has))],
  };
}

function weatherChecks({ zone, used }: RecordsReader, table: Table, layout: WeatherLayout): Checks {
  const [warmth, empty] = [new WarmthTally(), new EmptyReadings()];
  return {
    tallies: [warmth, empty],
    findings: () => lostReadings(table, layout, used, empty.readings),
    warmth: () => warmth.summary(zone),
  };
}

/** The reader, made to look for signs of a misread in the rows as they pass. */
export function checked(reader: RecordsReader, table: Table, layout: FlightLayout | WeatherLayout): CheckedReader {
  const checks = layout.kind === 'flights' ? flightChecks(reader, table, layout) : weatherChecks(reader, table, layout);
  const months = new MonthTally();
  return {
    ...reader,
    async *batches() {
      for await (const batch of reader.batches()) {
        for (const tally of [months, ...checks.tallies]) tally.add(batch);
        yield batch;
      }
    },
    warnings: () => [...reader.warnings(), ...(months.list().length ? checks.findings() : [])],
    evidence: () => ({ months: months.list(), warmth: checks.warmth?.() }),
  };
}

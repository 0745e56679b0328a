import { InputError } from '../../base/errors';
import { recordFieldOf } from '../sources/flights/spellings';
import { FIELDS } from '../sources/mapping/fields';
import type { TableMapping } from '../sources/mapping/mapping';
import type { FlightField } from '../sources/records/records';
import type { Role } from '../sources/records/role';
import { Header, plainName } from '../sources/table/header';
import { HINDSIGHT_COLUMNS, JOINED_COLUMNS, joinedColumns } from './columns';
import type { JoinSettings } from './join-settings';
import { OUTCOME, thresholdOf } from './outcome';
import { isTrackRecord } from './track-records';

export type ColumnSettings = Pick<JoinSettings, 'recipe' | 'outcome' | 'columns' | 'known'>;

/** The names in the option `columns` or `known`. */
export const namesIn = (list = ''): string[] => list.split(',').flatMap((name) => name.trim() || []);

/** Whether Crosswind makes a column, rather than carrying it from the user's files. */
export const isOwnColumn = (name: string): boolean => Object.hasOwn(JOINED_COLUMNS.live, name) || isTrackRecord(name);

/** DuckDB, which writes the table, takes names that differ only in case for one. */
const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** The columns that the joined table gains on request, named as the user wrote them. One that it has anyway is left out. */
export function carriedColumns(settings: ColumnSettings): string[] {
  const taken = Object.keys(joinedColumns(settings));
  return namesIn(settings.columns).filter((name) => !taken.some((other) => sameName(name, other)) && taken.push(name));
}

const LATER_FIELDS: (FlightField | Role | undefined)[] = [
  'TailNumber',
  'DepTime',
  'ArrTime',
  'DepDelay',
  'ArrDelay',
  'DepDelayFloored',
  'ArrDelayFloored',
  'ArrDel15',
  'Cancelled',
  'Diverted',
];

/** BTS's other columns that are filled in after the flight, as every layout spells them. */
const LATER_COLUMNS = [
  /^(dep|departure|arr|arrival)(delay(new|minutes|groups?)?|del\d+)$/,
  /^(carrier|airline|weather|nas|airsystem|security|lateaircraft)delay$|^delaydue/,
  /^(taxi(in|out)|wheels(on|off))(time)?$/,
  /^(actualelapsed|elapsed|air|firstdep|totaladdg|longestaddg)time$/,
  /^(cancell?ed|cancell?ation(code|reason)?|disrupted)$/,
  /^div(\d|airportlandings$|reacheddest$|actualelapsedtime$|arrdelay$|distance$)/,
];

/** Whether a column of BTS's is recorded only as the flight happens. The tail number is: aircraft get swapped. */
export const isRecordedLater = (name: string): boolean =>
  LATER_FIELDS.includes(recordFieldOf(name)) || LATER_COLUMNS.some((pattern) => pattern.test(plainName(name)));

/** The carried columns that a formula or `where` may use. */
export const knownColumns = (settings: ColumnSettings): string[] =>
  carriedColumns(settings).filter(
    (name) => !isRecordedLater(name) && namesIn(settings.known).some((known) => plainName(known) === plainName(name)),
  );

const neverKnown = (name: string, as = ''): InputError =>
  new InputError(
    `${name}${as} is recorded only as the flight happens, so it can't be known in advance.`,
    'Take it out of known. It can stay in columns.',
  );

/** Refuses a `known` column that a mapping of flights gives as an actual time or the like, whatever its name. */
export function checkKnownIn({ columns }: TableMapping, known?: string): void {
  for (const [key, column] of Object.entries(columns)) {
    if (!LATER_FIELDS.includes(FIELDS.flights[key].role as Role)) continue;
    const name = namesIn(known).find((it) => new Header([column]).named(it) !== undefined);
    if (name) throw neverKnown(name, `, which the mapping gives as ${key},`);
  }
}

/** Refuses a `known` that names what can't be known or isn't carried, and a name that a feature has. */
export function checkCarried(settings: ColumnSettings): void {
  const carried = namesIn(settings.columns);
  for (const name of namesIn(settings.known)) {
    if (isRecordedLater(name)) throw neverKnown(name);
    if (!carried.some((other) => plainName(other) === plainName(name))) {
      throw new InputError(`known names ${name}, which the joined table doesn't carry.`, 'Add it to columns too.');
    }
  }
  const feature = carriedColumns(settings).find((name) => isOwnColumn(name) && !recordFieldOf(name));
  if (feature) {
    throw new InputError(
      `${feature} is the name of one of Crosswind's own features, so columns can't carry it.`,
      'Use the recipe that has it, or ask for the column of your files in other letter case.',
    );
  }
}

/** Why a formula or `where` may not use a carried column, or one that is recorded later. Undefined for any other name. */
export function refusalOf(name: string, settings: ColumnSettings): { problem: string; remedy: string } | undefined {
  if (isRecordedLater(name)) {
    return { problem: `${name} is known only after the flight's cutoff.`, remedy: 'Remove it.' };
  }
  if (HINDSIGHT_COLUMNS.includes(name) && thresholdOf(settings.outcome ?? OUTCOME) === undefined) {
    return {
      problem: `${name} follows the aircraft that finally flew, and a cancelled flight often has none, so it gives ${settings.outcome} away.`,
      remedy: 'Use the columns that infer the aircraft, such as InboundTurn and InboundReady.',
    };
  }
  if (!carriedColumns(settings).includes(name) || knownColumns(settings).includes(name)) return undefined;
  return {
    problem: `${name} is a carried column, which may have been recorded after the flight's cutoff.`,
    remedy: 'If it is known in advance, name it in the option known.',
  };
}

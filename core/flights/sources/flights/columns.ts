import { changed, loop, type Written } from '../../../base/loops';
import { MISSING, type Column } from '../../../frames/frame';
import { spanOf } from '../../../frames/validity';
import { LIMITS } from '../bytes/limits';
import { parseAirportCode, parseAirportId } from '../cells/airports';
import { codeOfAirline, isCarrierCode } from '../cells/carriers';
import { hhmmOf } from '../cells/clock';
import { airlineIn, flightNumberOf } from '../cells/flight-numbers';
import { isFormula } from '../cells/formulas';
import { isMissing, mapped, parseFlag, required, type Parse } from '../cells/numbers';
import { LOCAL } from '../cells/zones';
import { conversionOf, flagOf } from '../mapping/mapping';
import type { FlightField } from '../records/records';
import type { ReadSettings } from '../table/read-settings';
import type { Columns, Factor } from '../table/columns';
import { BLOCK_CAPACITY, sampleOf } from '../table/table';
import { refuseWholeHours } from '../table/whole-hours';
import { flightDays } from './days';
import type { FlightLayout, Positions, Role } from './layouts/layout';
import { derivesDelay, holdsDesignators } from './positions';
import { TIMES, excuseUnscheduled, isInstant, mendSchedules, respellTimes, timeOfDay, type TimeField } from './times';

const LATE_MINUTES = 15;

type Flags = [cancelled: Int32Array, diverted: Int32Array];
const settleOutcomes =
  loop<[outcomes: Written, delays: Written, ...Flags, rows: number, lateMinutes: number]>('settleOutcomes');
/** Minutes and miles beyond this are no measurements. It also lets them be stored in 16 bits. */
const LARGEST = 30_000;

type Texts = Factor & { type: 'factor' };
type ParseLevel = (text: string) => string | null | undefined;

/** These texts reach our CSV files as they are. No real code has a sign before it, or looks like a formula. */
const parseName: ParseLevel = (text) => {
  if (isMissing(text)) return null;
  return text.length > LIMITS.levelLength || /^[+-]/.test(text) || isFormula(text) ? undefined : text;
};
const parseTailNumber: ParseLevel = (text) => parseName(text.toUpperCase());
const parseCarrier: ParseLevel = (text) => {
  // NA is an airline's code, and no file leaves the carrier out by writing that.
  if (/^\w\w( \(\d\))?$/.test(text)) return text.toUpperCase();
  const name = parseName(text);
  return name && !isCarrierCode(name) ? (codeOfAirline(name) ?? name) : name;
};

function factorAt(columns: Columns, position: number | undefined, parse: ParseLevel, limit: number): Texts {
  if (position === undefined) return { type: 'factor', values: new Int32Array(BLOCK_CAPACITY).fill(-1), levels: [] };
  return { type: 'factor', ...columns.factor(position, parse, limit) };
}

/** An airport's id and code. A column of codes may hold ids too, as in Kaggle's October. */
function airport(columns: Columns, idAt: number | undefined, codeAt: number | undefined, end: string): Texts[] {
  const idOrNone: ParseLevel = (text) => (isMissing(text) ? null : parseAirportId(text));
  const idAmongCodes: ParseLevel = (text) => (parseAirportId(text)?.length === 5 ? parseAirportId(text) : null);
  const code: ParseLevel = (text) =>
    parseAirportCode(text) ?? (isMissing(text) || idAmongCodes(text) ? null : undefined);
  const ids = factorAt(columns, idAt ?? codeAt, idAt === undefined ? idAmongCodes : idOrNone, LIMITS.airports);
  const codes = factorAt(columns, codeAt, code, LIMITS.airports);
  const [idValues, codeValues] = [ids.values, codes.values];
  columns.each((rows) => {
    if (spanOf(idValues, rows).low >= 0 || spanOf(codeValues, rows).low >= 0) return;
    for (let row = 0; row < rows; row++) {
      if (idValues[row] < 0 && codeValues[row] < 0) columns.reject(row, `the ${end} is missing`);
    }
  });
  return [ids, codes];
}

function carrierAndNumber(columns: Columns, at: Positions): Record<'Carrier' | 'FlightNumber', Texts> {
  const { table } = columns;
  const [inCarriers, inNumbers] = [holdsDesignators(table, at.Carrier), holdsDesignators(table, at.FlightNumber)];
  const parseAirline: ParseLevel = (text) => airlineIn(text) ?? parseCarrier(text);
  const Carrier = factorAt(columns, at.Carrier, inCarriers ? parseAirline : parseCarrier, LIMITS.carriers);
  // A block's carriers are read before its numbers.
  const isAirline = (code: string): boolean => inNumbers || Carrier.levels.includes(code);
  const parseNumber: ParseLevel = (text) => parseName(text) && flightNumberOf(text, isAirline, table.decimalComma);
  return { Carrier, FlightNumber: factorAt(columns, at.FlightNumber, parseNumber, LIMITS.flightNumbers) };
}

/** Asks for every field of a flight but its line. The file must have the columns that are always needed. */
export async function flightColumns(
  columns: Columns,
  at: Positions,
  layout: FlightLayout,
  settings: ReadSettings,
): Promise<Record<Exclude<FlightField, 'Line'>, Column>> {
  respellTimes(columns, at, layout, settings.ignoreOffsets);
  const { table } = columns;
  const { mapping } = layout;
  const integers = (position: number | undefined, parse: Parse): Int32Array =>
    position === undefined ? new Int32Array(BLOCK_CAPACITY).fill(MISSING) : columns.integers(position, parse);
  const measure = (role: Role, low: number, round: (value: number) => number): Parse => {
    const convert = conversionOf(mapping, role) ?? Number;
    return mapped(mapped(columns.number, convert), (value) => (value >= low && value <= LARGEST ? round(value) : NaN));
  };
  // A whole number of minutes may come out of another unit a little short.
  const delay = (role: Role): Parse => measure(role, -LARGEST, (value) => Math.floor(value + 0.001));
  const flag = (role: Role): Int32Array => integers(at[role], flagOf(mapping, role) ?? parseFlag);

  excuseUnscheduled(columns, at.CRSDepTime!);
  const days = await flightDays(columns, at, settings.dateOrder);
  const [OriginId, OriginCode] = airport(columns, at.OriginId, at.OriginCode, 'origin');
  const [DestId, DestCode] = airport(columns, at.DestId, at.DestCode, 'destination');
  const texts = {
    ...carrierAndNumber(columns, at),
    TailNumber: factorAt(columns, at.TailNumber, parseTailNumber, LIMITS.tailNumbers),
  };

  const units = Object.fromEntries(TIMES.map((field) => [field, conversionOf(mapping, field)?.(1)]));
  for (const field of ['CRSDepTime', 'CRSArrTime'] as const)
    if (!units[field]) await refuseWholeHours(table, at[field]);
  const [depDerived, arrDerived] = [derivesDelay(at, layout, 'Dep'), derivesDelay(at, layout, 'Arr')];
  const zoned =
    (settings.zone ?? LOCAL) !== LOCAL ||
    TIMES.some((field) => at[field] !== undefined && sampleOf(table, at[field]).some(isInstant));
  const route = { days, origin: OriginCode, destination: DestCode };
  const worked =
    zoned || depDerived || arrDerived
      ? await (await import('./instants')).wallTimes(columns, at, route, settings, units)
      : undefined;
  const time = (field: TimeField, check = (parse: Parse): Parse => parse): Int32Array =>
    worked?.[field] ?? integers(at[field], check(mapped(timeOfDay(columns, field, units[field]), hhmmOf)));
  const numbers = {
    CRSDepTime: time('CRSDepTime', required),
    CRSArrTime: time('CRSArrTime'),
    DepTime: time('DepTime'),
    ArrTime: time('ArrTime'),
    DepDelay: depDerived ? worked!.DepDelay : integers(at.DepDelay ?? at.DepDelayFloored, delay('DepDelay')),
    ArrDelay: arrDerived ? worked!.ArrDelay : integers(at.ArrDelay ?? at.ArrDelayFloored, delay('ArrDelay')),
    ArrDel15: flag('ArrDel15'),
    Cancelled: flag('Cancelled'),
    Diverted: flag('Diverted'),
    CRSElapsedTime: integers(at.CRSElapsedTime, measure('CRSElapsedTime', 0, Math.round)),
    Distance: integers(at.Distance, measure('Distance', 0, Math.round)),
  };
  mendSchedules(columns, numbers);

  const { ArrDel15: late, ArrDelay: delays, Cancelled: cancelled, Diverted: diverted } = numbers;
  columns.each((rows) => {
    // Without a column of its own, it still holds what the last block worked out.
    if (at.ArrDel15 === undefined) late.fill(MISSING, 0, rows);
    const some = (values: Int32Array): Int32Array => values.subarray(0, rows);
    settleOutcomes(changed(some(late)), changed(some(delays)), some(cancelled), some(diverted), rows, LATE_MINUTES);
  });
  const typed = Object.entries(numbers).map(([field, values]) => [field, { type: 'integer', values }]);
  return {
    Day: { type: 'integer', values: days },
    ...texts,
    OriginId,
    OriginCode,
    DestId,
    DestCode,
    ...(Object.fromEntries(typed) as Record<keyof typeof numbers, Column>),
  };
}

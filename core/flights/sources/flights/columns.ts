import { MISSING, type Column } from '../../../frames/frame';
import { missingColumn } from '../../../frames/rows';
import { LIMITS } from '../bytes/limits';
import { parseAirportCode, parseAirportId } from '../cells/airports';
import { DAY_MINUTES, hhmmOf, parseClock } from '../cells/clock';
import type { DateOrder } from '../cells/dates';
import { isFormula } from '../cells/formulas';
import { digitsOf, isMissing, mapped, parseFlag, required, type Parse } from '../cells/numbers';
import type { FlightField } from '../records/records';
import type { Columns } from '../table/columns';
import { BLOCK_CAPACITY } from '../table/table';
import { flightDays } from './days';
import type { Positions } from './layouts/layout';

const LATE_MINUTES = 15;
/** Minutes and miles beyond this are no measurements. It also lets them be stored in 16 bits. */
const LARGEST = 30_000;

type ParseLevel = (text: string) => string | null | undefined;

/** These texts reach our CSV files as they are. No real code has a sign before it, or looks like a formula. */
const parseName: ParseLevel = (text) => {
  if (isMissing(text)) return null;
  return text.length > LIMITS.levelLength || /^[+-]/.test(text) || isFormula(text) ? undefined : text;
};
const parseTailNumber: ParseLevel = (text) => parseName(text.toUpperCase());
// NA is an airline's code, and no file leaves the carrier out by writing that.
const parseCarrier: ParseLevel = (text) => (/^\w\w( \(\d\))?$/.test(text) ? text.toUpperCase() : parseName(text));

/** Data Expo has times such as 2530 for the next day's 0130. Other numbers that are no time count as missing. */
function parseActualTime(text: string, decimalComma: boolean): number | undefined {
  const minutes = parseClock(text, decimalComma) ?? (digitsOf(text, decimalComma) === undefined ? undefined : NaN);
  return minutes && hhmmOf(minutes > DAY_MINUTES ? minutes % DAY_MINUTES : minutes);
}

function factorAt(columns: Columns, position: number | undefined, parse: ParseLevel, limit: number): Column {
  if (position === undefined) return missingColumn('factor', BLOCK_CAPACITY);
  return { type: 'factor', ...columns.factor(position, parse, limit) };
}

/** An airport's id and code. A column of codes may hold ids too, as in Kaggle's October. */
function airport(columns: Columns, idAt: number | undefined, codeAt: number | undefined, end: string): Column[] {
  const idOrNone: ParseLevel = (text) => (isMissing(text) ? null : parseAirportId(text));
  const idAmongCodes: ParseLevel = (text) => (parseAirportId(text)?.length === 5 ? parseAirportId(text) : null);
  const code: ParseLevel = (text) =>
    parseAirportCode(text) ?? (isMissing(text) || idAmongCodes(text) ? null : undefined);
  const ids = factorAt(columns, idAt ?? codeAt, idAt === undefined ? idAmongCodes : idOrNone, LIMITS.airports);
  const codes = factorAt(columns, codeAt, code, LIMITS.airports);
  const [idValues, codeValues] = [ids.values, codes.values];
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) {
      if (idValues[row] < 0 && codeValues[row] < 0) columns.reject(row, `the ${end} is missing`);
    }
  });
  return [ids, codes];
}

/** Asks for every field of a flight but its line. The file must have the columns that are always needed. */
export async function flightColumns(
  columns: Columns,
  at: Positions,
  order?: DateOrder,
): Promise<Record<Exclude<FlightField, 'Line'>, Column>> {
  const integer = (position: number | undefined, parse: Parse): Column => {
    if (position === undefined) return missingColumn('integer', BLOCK_CAPACITY);
    return { type: 'integer', values: columns.integers(position, parse) };
  };
  const from = (low: number, round: (value: number) => number): Parse =>
    mapped(columns.number, (value) => (value >= low && value <= LARGEST ? round(value) : NaN));
  const [delay, amount] = [from(-LARGEST, Math.floor), from(0, Math.round)];
  const { decimalComma } = columns.table;
  const scheduledTime = mapped(columns.clock, hhmmOf);
  const actualTime: Parse = (text) => parseActualTime(text, decimalComma);
  const parseFlightNumber: ParseLevel = (text) =>
    digitsOf(text, decimalComma)?.replace(/^0+(?=.)/, '') ?? parseName(text);

  const days = await flightDays(columns, at, order);
  const [OriginId, OriginCode] = airport(columns, at.OriginId, at.OriginCode, 'origin');
  const [DestId, DestCode] = airport(columns, at.DestId, at.DestCode, 'destination');
  const record = {
    Day: { type: 'integer', values: days } satisfies Column,
    Carrier: factorAt(columns, at.Carrier, parseCarrier, LIMITS.carriers),
    FlightNumber: factorAt(columns, at.FlightNumber, parseFlightNumber, LIMITS.flightNumbers),
    TailNumber: factorAt(columns, at.TailNumber, parseTailNumber, LIMITS.tailNumbers),
    OriginId,
    OriginCode,
    DestId,
    DestCode,
    CRSDepTime: integer(at.CRSDepTime, required(scheduledTime)),
    CRSArrTime: integer(at.CRSArrTime, scheduledTime),
    DepTime: integer(at.DepTime, actualTime),
    ArrTime: integer(at.ArrTime, actualTime),
    DepDelay: integer(at.DepDelay ?? at.DepDelayFloored, delay),
    ArrDelay: integer(at.ArrDelay ?? at.ArrDelayFloored, delay),
    ArrDel15: integer(at.ArrDel15, parseFlag),
    Cancelled: integer(at.Cancelled, parseFlag),
    Diverted: integer(at.Diverted, parseFlag),
    CRSElapsedTime: integer(at.CRSElapsedTime, amount),
    Distance: integer(at.Distance, amount),
  };

  const { ArrDel15, ArrDelay, Cancelled, Diverted } = record;
  const [late, delays, cancelled, diverted] = [ArrDel15, ArrDelay, Cancelled, Diverted].map(({ values }) => values);
  const stated = at.ArrDel15 !== undefined;
  columns.each((rows) => {
    for (let row = 0; row < rows; row++) {
      if (cancelled[row] === 1 || diverted[row] === 1) late[row] = delays[row] = MISSING;
      else if (stated && late[row] !== MISSING) continue;
      else late[row] = delays[row] === MISSING ? MISSING : Number(delays[row] >= LATE_MINUTES);
    }
  });
  return record;
}

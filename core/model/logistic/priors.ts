// What `forecast` and `live` take for granted of their coefficients before they see any flight.
import { basisOfColumn } from '../../flights/features/basis';
import { isOwnColumn } from '../../flights/features/carried';
import { WEATHER_COLUMNS, isCalendar } from '../../flights/features/columns';
import { directionOf } from '../../flights/features/directions';
import { columnsIn, valueOf } from '../scoring/operations';
import type { Column, Design } from './design/design';
import type { Moments } from './passes/moments';
import { FALLBACK_PENALTY } from './solver/ridge';

/**
 * Flights of one day share its fortunes, so the data is worth the design effect times fewer independent flights, and
 * a penalty is the design effect times one of these. Each is 1 over the variance that is expected of such an effect.
 */
const PRECISIONS = { weekday: 20, calendar: 45, holiday: 100, weather: 100, schedule: 15, operations: 1 };
/** Operations explain much of what a day's flights share, which leaves the schedule's terms less of it to mistake for theirs. */
const SCHEDULE_BESIDE_OPERATIONS = 4;
/** The columns of operations tell much the same, so each is expected to have less effect the more there are. */
const PER_COLUMN_OF_OPERATIONS = 8;
/** A term's direction is read from its values here. */
const PROBES = [0, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000, 20_000];

const columnsOf = ({ term }: Column): string[] => term.uses.flatMap(({ variable }) => columnsIn(variable.of));
const readsOperations = (column: Column): boolean =>
  columnsOf(column).some((name) => basisOfColumn(name) === 'operations');

/** The penalty of the schedule's terms, which stands for the fit's. */
export const usualPenalty = (designEffect: number): number =>
  Number((FALLBACK_PENALTY + PRECISIONS.schedule * designEffect).toPrecision(3));

function precisionOf(column: Column, { scales }: Moments, schedule: number): number {
  const names = columnsOf(column);
  if (names.every((name) => name.endsWith('Holiday'))) {
    // The penalty is of the flag's whole effect, however few days have it, and not of its standardised one.
    const { number } = column.product;
    return PRECISIONS.holiday * (number === undefined ? 1 : scales[number] ** 2);
  }
  if (names.join() === 'DayOfWeek') return PRECISIONS.weekday;
  if (names.every(isCalendar)) return PRECISIONS.calendar;
  if (!names.every(isOwnColumn)) return 0;
  if (readsOperations(column)) return PRECISIONS.operations;
  return names.some((name) => WEATHER_COLUMNS.includes(name)) ? PRECISIONS.weather : schedule;
}

/** Each column's penalty, as a multiple of `usualPenalty`. */
export function penaltyFactorsOf({ columns }: Design, moments: Moments, designEffect: number): Float64Array {
  const operations = columns.filter(readsOperations).length;
  const schedule = operations ? SCHEDULE_BESIDE_OPERATIONS : PRECISIONS.schedule;
  return Float64Array.from(columns, (column) => {
    const least = FALLBACK_PENALTY + (readsOperations(column) ? PER_COLUMN_OF_OPERATIONS * operations : 0);
    return (least + designEffect * precisionOf(column, moments, schedule)) / usualPenalty(designEffect);
  });
}

/** For each column, the sign that its coefficient may have, or 0 for either. Only a term of one number has one. */
export const signsOf = ({ columns }: Design): Int8Array =>
  Int8Array.from(columns, (column) => {
    const { uses } = column.term;
    const [name, ...others] = new Set(columnsOf(column));
    const isMissing = column.product.segments[0]?.expression.op === 'isMissing';
    if (uses.length !== 1 || uses[0].isFactor || others.length || isMissing) return 0;
    const values = PROBES.map((probe) => valueOf(uses[0].variable.of, () => probe)).filter(Number.isFinite);
    const steps = values.slice(1).map((value, at) => value - values[at]);
    return directionOf(name) * (Number(steps.some((step) => step > 0)) - Number(steps.some((step) => step < 0)));
  });

import { dayOf, type Day, type Period } from '../../base/calendar';
import type { FactorColumn, Frame } from '../../frames/frame';
import { HOLDS, columnsOfCondition, truthOf } from '../formula/condition';
import { columnOf, evaluateExpression } from '../predictor/columns';
import type { Split } from './outputs';

export const DATE_COLUMNS = ['Year', 'Month', 'DayofMonth'];

/** A row's side of a split. */
export const LEFT_OUT = 0;
export const TRAIN = 1;
export const TEST = 2;

/** As much of a split as says which side a row is on. */
export type Sides = Pick<Split, 'train' | 'test' | 'where' | 'refit'>;

export const isWithin = (day: Day, { from, to }: Period): boolean => from <= day && day <= to;

/** Every day of the periods, once and in order. */
export function daysIn(periods: readonly Period[]): Day[] {
  const days = new Set<Day>();
  for (const { from, to } of periods) for (let day = from; day <= to; day++) days.add(day);
  return [...days].sort((a, b) => a - b);
}

export function sideOfDay(day: Day, { train, test, refit }: Sides): number {
  if (isWithin(day, test)) return refit ? TRAIN : TEST;
  return isWithin(day, train) ? TRAIN : LEFT_OUT;
}

/** In order. Some may have no flights. */
export const trainingDays = (split: Sides): Day[] =>
  daysIn([split.train, split.test]).filter((day) => sideOfDay(day, split) === TRAIN);

/** The runs of training days within these periods. */
export function trainingPeriods(periods: readonly Period[], split: Sides): Period[] {
  const runs: Period[] = [];
  for (const day of daysIn(periods).filter((one) => sideOfDay(one, split) === TRAIN)) {
    const last = runs.at(-1);
    if (last?.to === day - 1) last.to = day;
    else runs.push({ from: day, to: day });
  }
  return runs;
}

/** The columns that `sidesOf` reads. */
export const columnsOfSplit = ({ where }: Pick<Sides, 'where'>): string[] => [
  ...new Set([...DATE_COLUMNS, ...(where ? columnsOfCondition(where) : [])]),
];

export function factorOf(frame: Frame, name: string): FactorColumn {
  const column = columnOf(frame, name);
  if (column.type !== 'factor') throw new Error(`${name} is not a factor.`);
  return column;
}

export function daysOfRows(frame: Frame): Int32Array {
  const [years, months, dates] = DATE_COLUMNS.map((name) => evaluateExpression({ op: 'column', name }, frame));
  const days = new Int32Array(frame.rows);
  for (let row = 0, eve = 0; row < frame.rows; row++) {
    if (months[row] !== months[row - 1] || years[row] !== years[row - 1]) eve = dayOf(years[row], months[row], 0);
    days[row] = eve + dates[row];
  }
  return days;
}

/** Gives each row the value of its day. */
export function fillByDay(values: Uint8Array, frame: Frame, valueOf: (day: Day) => number): void {
  const [years, months, dates] = DATE_COLUMNS.map((name) => factorOf(frame, name));
  const [width, depth] = [months.levels.length, dates.levels.length];
  const table = Uint8Array.from(
    years.levels.flatMap((year) =>
      months.levels.flatMap((month) => dates.levels.map((date) => dayOf(+year, +month, +date))),
    ),
    valueOf,
  );
  const [year, month, date] = [years.values, months.values, dates.values];
  for (let row = 0; row < frame.rows; row++) values[row] = table[(year[row] * width + month[row]) * depth + date[row]];
}

/** Sets to LEFT_OUT the values of the rows for which `where` doesn't hold. */
export function leaveOut(values: Uint8Array, frame: Frame, { where }: Pick<Sides, 'where'>): void {
  if (!where) return;
  const truth = truthOf(where, frame);
  for (let row = 0; row < frame.rows; row++) if (truth[row] !== HOLDS) values[row] = LEFT_OUT;
}

/** Each row's side, whether or not it has an outcome. */
export function sidesOf(frame: Frame, split: Sides): Uint8Array {
  const sides = new Uint8Array(frame.rows);
  fillByDay(sides, frame, (day) => sideOfDay(day, split));
  leaveOut(sides, frame, split);
  return sides;
}

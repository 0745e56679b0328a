import { addMonths, type Month } from './calendar';

/** Sorted values as text, with each run of at least `shortest` written as `first..last`. */
export function foldRanges<T>(values: readonly T[], next: (value: T) => T, shortest = 3): string[] {
  const runs: T[][] = [];
  for (const value of values) {
    const run = runs.at(-1);
    if (run && next(run[run.length - 1]) === value) run.push(value);
    else runs.push([value]);
  }
  return runs.flatMap((run) => (run.length < shortest ? run.map(String) : [`${run[0]}..${run.at(-1)}`]));
}

const MONTHS_SPELLED_OUT = 12;

/** Each month by name, so that it can be searched for, until the list is too long to read. */
export const listMonths = (months: readonly Month[]): string =>
  (months.length > MONTHS_SPELLED_OUT ? foldRanges(months, (month) => addMonths(month, 1)) : months).join(', ');

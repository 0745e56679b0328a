import type { Day, Period } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { formatPeriod, parsePeriod } from '../../base/period';
import type { Description } from '../../flights/tables/outputs';
import type { Split } from './outputs';

const TEST_SHARE = 1 / 5;

export const isWithin = (day: Day, { from, to }: Period): boolean => from <= day && day <= to;

/** Every day of the periods, once and in order. */
export function daysIn(periods: readonly Period[]): Day[] {
  const days = new Set<Day>();
  for (const { from, to } of periods) for (let day = from; day <= to; day++) days.add(day);
  return [...days].sort((a, b) => a - b);
}

function testPeriod(text: string | undefined, days: Day[]): Period {
  const last = days[days.length - 1];
  const period = parsePeriod(text ?? 'last:12m', last);
  if (!period) throw new InputError(`test can't be ${text}.`, 'Give a period such as 2012 or last:30d.');
  if (text !== undefined) return period;
  const count = Math.max(1, Math.round(days.length * TEST_SHARE));
  return { from: Math.max(period.from, days[days.length - count]), to: last };
}

/**
 * Decides which days test and which train.
 * @param covered The periods that have flights. A file's own period would hide a gap between two months in it.
 */
export function splitTable(files: Description['files'], covered: readonly Period[], text: string | undefined): Split {
  const days = daysIn(covered);
  if (!days.length) throw new InputError('The data has no flights.', 'Point flights at files that have some.');
  const test = testPeriod(text, days);
  const training = days.filter((day) => !isWithin(day, test));
  const span = `The data covers ${formatPeriod({ from: days[0], to: days[days.length - 1] })}`;
  if (training.length === days.length) {
    throw new InputError(`The test period ${formatPeriod(test)} has no flights.`, `${span}: set test to part of that.`);
  }
  if (!training.length) {
    const remedy = days.length > 1 ? 'set test to only a part of that' : 'add flights of other days';
    throw new InputError(`The test period ${formatPeriod(test)} leaves no flights to train on.`, `${span}: ${remedy}.`);
  }
  const filesWhere = (holds: (days: Period) => boolean): number[] =>
    files.flatMap((file, position) => (file.days && holds(file.days) ? [position] : []));
  return {
    test,
    train: { from: training[0], to: training[training.length - 1] },
    trainFiles: filesWhere(({ from, to }) => from < test.from || to > test.to),
    testFiles: filesWhere(({ from, to }) => from <= test.to && to >= test.from),
  };
}

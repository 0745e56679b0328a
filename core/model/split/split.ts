import type { Day, Period } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { formatPeriod, parsePeriod } from '../../base/period';
import type { Description } from '../../flights/tables/outputs';
import type { Split } from './outputs';
import { daysIn, isWithin } from './sides';

const TEST_SHARE = 1 / 5;

/** The period that an option names, in data that ends on the day `last`. */
export function periodOf(option: string, text: string, last: Day): Period {
  const period = parsePeriod(text, last);
  if (!period) throw new InputError(`${option} can't be ${text}.`, 'Give a period such as 2012 or last:30d.');
  return period;
}

function testPeriod(text: string | undefined, days: Day[]): Period {
  const last = days[days.length - 1];
  const period = periodOf('test', text ?? 'last:12m', last);
  if (text !== undefined) return period;
  const count = Math.max(1, Math.round(days.length * TEST_SHARE));
  return { from: Math.max(period.from, days[days.length - count]), to: last };
}

/**
 * Decides which days test and which train.
 * @param covered The periods that have flights. A file's own period would hide a gap between two months in it.
 */
export function splitTable(
  files: Description['files'],
  covered: readonly Period[],
  text: string | undefined,
  trainOn?: string,
): Split {
  const days = daysIn(covered);
  if (!days.length) throw new InputError('The data has no flights.', 'Point flights at files that have some.');
  const test = testPeriod(text, days);
  const others = days.filter((day) => !isWithin(day, test));
  const span = `The data covers ${formatPeriod({ from: days[0], to: days[days.length - 1] })}`;
  if (others.length === days.length) {
    throw new InputError(`The test period ${formatPeriod(test)} has no flights.`, `${span}: set test to part of that.`);
  }
  if (!others.length) {
    const remedy = days.length > 1 ? 'set test to only a part of that' : 'add flights of other days';
    throw new InputError(`The test period ${formatPeriod(test)} leaves no flights to train on.`, `${span}: ${remedy}.`);
  }
  const wanted = trainOn === undefined ? undefined : periodOf('train-on', trainOn, days[days.length - 1]);
  const training = wanted ? others.filter((day) => isWithin(day, wanted)) : others;
  if (wanted && !training.length) {
    throw new InputError(
      `The period of train-on, ${formatPeriod(wanted)}, has no flights outside the test period ${formatPeriod(test)}.`,
      `${span}: set train-on to a part of that which doesn't test.`,
    );
  }
  const train = { from: training[0], to: training[training.length - 1] };
  const filesWhere = (holds: (days: Period) => boolean): number[] =>
    files.flatMap((file, position) => (file.days && holds(file.days) ? [position] : []));
  return {
    test,
    train,
    trainFiles: filesWhere((held) => training.some((day) => isWithin(day, held))),
    testFiles: filesWhere(({ from, to }) => from <= test.to && to >= test.from),
  };
}

/** The split whose training and test days all train. */
export function refitSplit(split: Split): Split {
  const trainFiles = [...new Set([...split.trainFiles, ...split.testFiles])].sort((a, b) => a - b);
  return { ...split, trainFiles, testFiles: [], refit: true };
}

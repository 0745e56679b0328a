import type { Day, Period } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { formatPeriod } from '../../base/period';
import { counted } from '../../base/wording';
import { isWithin } from './sides';
import { periodOf } from './split';

export interface Fold {
  train: Period;
  test: Period;
}

const spanOf = (days: readonly Day[]): Period => ({ from: days[0], to: days[days.length - 1] });

/** So many stretches, as equal as whole days allow. */
const cut = (days: readonly Day[], count: number): Day[][] =>
  Array.from({ length: count }, (_, at) =>
    days.slice(Math.ceil((at * days.length) / count), Math.ceil(((at + 1) * days.length) / count)),
  );

/**
 * Test periods that follow one another, each with training days that all come before it. Together they are `test`, or
 * else all the days but a first stretch as long as theirs.
 * @param days Those with flights, in order.
 */
export function foldsOf(days: readonly Day[], count: number, options: { test?: string; trainOn?: string }): Fold[] {
  const all = spanOf(days);
  const wanted = options.test === undefined ? undefined : periodOf('test', options.test, all.to);
  const tested = wanted ? days.filter((day) => isWithin(day, wanted)) : days.slice(1);
  if (tested.length < count) {
    throw new InputError(
      `${wanted ? `The test period ${formatPeriod(wanted)} has` : 'After its first, the data has'} ${counted(tested.length, 'day')} of flights, too few for ${count} folds.`,
      `The data covers ${formatPeriod(all)}: ask for fewer folds, or ${wanted ? 'a longer test period' : 'add days'}.`,
    );
  }
  const tests = wanted ? cut(tested, count) : cut(days, count + 1).slice(1);
  return tests.map(spanOf).map((test) => {
    // `last:` counts back from the fold's end, as it would have in a run on that night.
    const allowed = options.trainOn === undefined ? all : periodOf('train-on', options.trainOn, test.to);
    const training = days.filter((day) => day < test.from && isWithin(day, allowed));
    if (training.length) return { train: spanOf(training), test };
    throw new InputError(
      `The fold that tests on ${formatPeriod(test)} has no earlier flights to train on.`,
      `The data covers ${formatPeriod(all)}: set test to a later part of that${options.trainOn ? ', or widen train-on' : ''}.`,
    );
  });
}

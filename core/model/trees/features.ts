import { US_HOLIDAY_FEATURES } from '../../flights/features/columns';
import { shortest } from '../logistic/prepare/distribution';
import type { Feature, Input } from '../scoring/model-file';
import type { Tally, WrittenRows } from './rows';

/** With these, trees would learn single dates by heart. The regression under them still has their effects. */
const DATES = ['Year', 'DayofMonth', 'BeforeHoliday', 'Holiday', 'AfterHoliday', ...Object.keys(US_HOLIDAY_FEATURES)];
/** A column of the calendar says something of later days only once it has come round a few times. */
const LEAST_DAYS: Partial<Record<string, number>> = { Month: 730, DayOfWeek: 28 };

/**
 * A number is split as it is. A text column's levels are put in order twice: by their flights' mean log-odds, and by
 * how many flights they have. Both are 0 for the average flight, which is what LightGBM takes a new level for.
 */
function featuresOfInput({ name: column }: Input, written: WrittenRows): Feature[] {
  const tallies = written.levels.get(column);
  if (!tallies) return [{ column }];
  const levels = [...tallies.keys()].sort();
  const orderedBy = (valueOf: (tally: Tally) => number): Feature => {
    const each = levels.map((level) => tallies.get(level)!);
    const mean = each.reduce((sum, tally) => sum + tally.rows * valueOf(tally), 0) / written.rows;
    return { column, levels, values: each.map((tally) => shortest(Math.fround(valueOf(tally) - mean))) };
  };
  return [orderedBy(({ rows, logOdds }) => logOdds / rows), orderedBy(({ rows }) => Math.log(rows))];
}

export function featuresOf(inputs: readonly Input[], written: WrittenRows): Feature[] {
  return inputs
    .filter(({ name }) => !DATES.includes(name) && written.days.length >= (LEAST_DAYS[name] ?? 0))
    .flatMap((input) => featuresOfInput(input, written));
}

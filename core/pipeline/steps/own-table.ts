import type { Period } from '../../base/calendar';
import { withLocalRun, type LocalRun } from '../../engine/runner/local-run';
import { sightingsIn } from '../../flights/airports/identities';
import type { Airport } from '../../flights/airports/roster';
import { anyHindsight } from '../../flights/features/columns';
import type { Downloaded } from '../../flights/sources/records/records';
import { overlaps, type JoinOutputs } from '../../flights/tables/months';
import { testingOn, type TestData } from '../../model/evaluation/compare';
import { parseWhere } from '../../model/formula/where';
import { predictorOf } from '../../model/predictor/predictor-of';
import type { FittedModel } from '../../model/scoring/model-file';
import { matchLevels } from '../../model/split/levels';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { joinOrigin } from './join-origin';
import { TABLE_STEPS } from './table-steps';

export type Context = LocalRun<RunOptions>['context'];
type Prepared = Pick<JoinOutputs, 'prepareWeather'>;

export const airportsOn = (days: Period, { prepareWeather: { months } }: Prepared): Airport[] =>
  months.flatMap((month) => (overlaps(month.days, days) ? month.airports : []));

/** Joins only the months of those days. Their features still look into the other months. */
const joiningOnly = (days: Period): typeof joinOrigin => ({
  ...joinOrigin,
  async plan(context, needs) {
    const parts = await joinOrigin.plan!(context, needs);
    const wanted = parts.filter(({ task }) => overlaps(task.month.days, days));
    // A table can't be made of no month. One that is outside the days then gives no test row.
    return wanted.length ? wanted : parts.slice(0, 1);
  },
});

/**
 * Lends the flights of some days as the model's own settings join them. It runs the steps of training on the
 * options' files and the downloaded ones, so whatever the model's own run left in the cache is used.
 */
export function withOwnTable<T>(
  context: Context,
  download: Downloaded | undefined,
  model: FittedModel,
  { days, where }: { days: Period; where?: string },
  use: (data: TestData) => Promise<T>,
): Promise<T> {
  const { join, formula, outcome, inputs } = predictorOf(model);
  const unset = { columns: undefined, known: undefined, terms: undefined, partitions: undefined };
  const options: RunOptions & { hindsight: boolean } = {
    ...context.options,
    ...unset,
    ...join,
    outcome: outcome.column,
    formula,
    hindsight: anyHindsight(inputs.map(({ name }) => name)),
    until: 'importBinary',
  };
  const steps = TABLE_STEPS.map((step) => (step === joinOrigin ? joiningOnly(days) : step));
  return withLocalRun<RunOptions, T>(
    { steps, context: { ...context, options }, given: download && { download } },
    async (ran) => {
      const outputs = ran.outputs as unknown as Prepared & Pick<Outputs, 'readFlights' | 'importBinary'>;
      const binary = outputs.importBinary;
      const { description } = binary;
      const condition = where === undefined ? undefined : await parseWhere(where, { ...options, description });
      const matched = condition && matchLevels(condition, description, sightingsIn(outputs.readFlights)).where;
      return use({ binary, split: testingOn(binary, days, matched), airports: airportsOn(days, outputs) });
    },
  );
}

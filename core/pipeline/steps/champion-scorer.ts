import { isDeepStrictEqual } from 'node:util';
import type { Period } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { joinSettingsFor } from '../../flights/features/recipes';
import { overlaps, type JoinOutputs } from '../../flights/tables/months';
import {
  compareAcross,
  compareModels,
  hasColumnsFor,
  measureOn,
  testingOn,
  type TestData,
} from '../../model/evaluation/compare';
import type { Comparison } from '../../model/evaluation/outputs';
import type { Measured } from '../../model/evaluation/watch';
import { predictorOf } from '../../model/predictor/predictor-of';
import { heldOutOf } from '../../model/scoring/fits';
import type { FittedModel } from '../../model/scoring/model-file';
import type { Outputs } from '../contract/outputs';
import { airportsOn, withOwnTable, type Context } from './own-table';

/** What the steps before `persistModel` made. */
export type Trained = Omit<Outputs, 'persistModel'> & Pick<JoinOutputs, 'prepareWeather'>;

/** Scores earlier champions on a run's flights: on the run's table if it suits them, and else through their own joins. */
export class ChampionScorer {
  private readonly known: { model: FittedModel; days: Period; measured: Promise<Measured | undefined> }[] = [];

  constructor(
    private readonly context: Context,
    private readonly trained: Trained,
  ) {}

  measure(model: FittedModel, days: Period): Promise<Measured | undefined> {
    const { context, trained, known } = this;
    const earlier = (period: Period): Promise<Measured | undefined> | undefined =>
      known.find((it) => it.model === model && isDeepStrictEqual(it.days, period))?.measured;
    if (earlier(days)) return earlier(days)!;
    context.progress('scoring the champion');
    const periods = [days];
    let measured: Promise<(Measured | undefined)[] | undefined>;
    if (this.suits(model)) {
      // The watch on the new days comes before the comparison on the test days, which mostly hold them.
      const { test } = trained.split;
      if (heldOutOf(model) === model && overlaps(days, test) && !isDeepStrictEqual(days, test) && !earlier(test))
        periods.push(test);
      measured = measureOn(
        context,
        periods.map((period) => this.testDataOf(period)),
        model,
      );
    } else measured = this.onOwnTable(model, days, (own) => measureOn(context, [own], model), context.options.where);
    periods.forEach((period, at) => known.push({ model, days: period, measured: measured.then((all) => all?.[at]) }));
    for (const one of known) one.measured.catch(() => undefined);
    return earlier(days)!;
  }

  /** With `refit`, it is the fits that never saw their test days that meet. */
  compare(challenger: FittedModel, champion: FittedModel): Promise<Comparison | undefined> {
    const { context, trained } = this;
    context.progress('comparing with the champion');
    const [ours, theirs] = [challenger, champion].map(heldOutOf);
    const { test } = trained.split;
    const data = { ...this.testDataOf(test), measured: trained.evaluate.evaluation };
    return this.suits(theirs)
      ? compareModels(context, data, ours, theirs, () => this.measure(theirs, test))
      : this.onOwnTable(theirs, test, (own) => compareAcross(context, [data, ours], [own, theirs]));
  }

  private suits(model: FittedModel): boolean {
    const [ours, theirs] = [joinSettingsFor(this.context.options), predictorOf(model).join];
    const sameRows = ours.recipe === theirs.recipe && ours.lead === theirs.lead && ours.align === theirs.align;
    return sameRows && hasColumnsFor(this.trained.importBinary, model);
  }

  private testDataOf(days: Period): TestData {
    const { importBinary: binary, split } = this.trained;
    return { binary, split: testingOn(binary, days, split.where), airports: airportsOn(days, this.trained) };
  }

  private async onOwnTable<T>(
    model: FittedModel,
    days: Period,
    use: (own: TestData) => Promise<T>,
    where?: string,
  ): Promise<T | undefined> {
    try {
      return await withOwnTable(this.context, this.trained.download, model, { days, where }, use);
    } catch (error) {
      // The run's files lack something that only this model needs. That is no fault of the run.
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}

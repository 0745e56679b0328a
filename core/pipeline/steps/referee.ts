import { isDeepStrictEqual } from 'node:util';
import type { Period } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { joinSettingsFor } from '../../flights/features/recipes';
import type { JoinOutputs } from '../../flights/tables/months';
import {
  compareAcross,
  compareModels,
  hasColumnsFor,
  measureOn,
  testingOn,
  type Ground,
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
export class Referee {
  /** On most nights the new days are the test days, and one measurement serves the watch and the comparison. */
  private last?: { model: FittedModel; days: Period; measured: Promise<Measured | undefined> };

  constructor(
    private readonly context: Context,
    private readonly trained: Trained,
  ) {}

  measure(model: FittedModel, days: Period): Promise<Measured | undefined> {
    if (this.last?.model === model && isDeepStrictEqual(this.last.days, days)) return this.last.measured;
    this.context.progress('scoring the champion');
    const on = (ground: Ground): Promise<Measured | undefined> => measureOn(this.context, ground, model);
    const measured = this.suits(model)
      ? on(this.groundOf(days))
      : this.onOwnTable(model, days, on, this.context.options.where);
    this.last = { model, days, measured };
    return measured;
  }

  /** With `refit`, it is the fits that never saw their test days that meet. */
  compare(challenger: FittedModel, champion: FittedModel): Promise<Comparison | undefined> {
    const { context, trained } = this;
    context.progress('comparing with the champion');
    const [ours, theirs] = [challenger, champion].map(heldOutOf);
    const { test } = trained.split;
    const ground = { ...this.groundOf(test), measured: trained.evaluate.evaluation };
    return this.suits(theirs)
      ? compareModels(context, ground, ours, theirs, () => this.measure(theirs, test))
      : this.onOwnTable(theirs, test, (own) => compareAcross(context, [ground, ours], [own, theirs]));
  }

  private suits(model: FittedModel): boolean {
    const [ours, theirs] = [joinSettingsFor(this.context.options), predictorOf(model).join];
    const sameRows = ours.recipe === theirs.recipe && ours.lead === theirs.lead && ours.align === theirs.align;
    return sameRows && hasColumnsFor(this.trained.importBinary, model);
  }

  private groundOf(days: Period): Ground {
    const { importBinary: binary, split } = this.trained;
    return { binary, split: testingOn(binary, days, split.where), airports: airportsOn(days, this.trained) };
  }

  private async onOwnTable<T>(
    model: FittedModel,
    days: Period,
    use: (own: Ground) => Promise<T>,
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

import type { WorkContext } from '../../engine/steps/step';
import { fitModel, type Fit, type FitTask } from '../../model/logistic/fit';
import { fitIn } from '../../model/scoring/fits';
import { refitSplit } from '../../model/split/split';

export interface VersionTask extends FitTask {
  refit?: true;
}

/** A fit for each basis, on the split's training rows. */
function fitOnce(context: WorkContext, task: FitTask): Promise<Fit> {
  return fitModel(context, task);
}

/** All the fits of a version. Its `rows` are those of the fit that never saw the test days. */
export async function fitVersion(context: WorkContext, { refit, ...task }: VersionTask): Promise<Fit> {
  const held = await fitOnce(context, task);
  if (!refit) return held;
  const last = await fitOnce(
    { ...context, progress: (text) => context.progress(`refit: ${text}`) },
    { ...task, split: refitSplit(task.split), checkpoints: `${task.checkpoints}-refit` },
  );
  // The same warning with other counts would only say it twice.
  const kindOf = (warning: string): string => warning.replace(/[\d,.]+/g, '').slice(0, 30);
  const news = last.warnings.filter((warning) => !held.warnings.map(kindOf).includes(kindOf(warning)));
  return {
    model: { ...last.model, heldOut: { ...fitIn(held.model), poorer: held.model.poorer } },
    rows: held.rows,
    warnings: [...held.warnings, ...news.map((warning) => `In the refit: ${warning}`)],
  };
}

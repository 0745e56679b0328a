import { fitModel, type Fit, type FitTask } from '../../model/logistic/fit';
import { fitIn } from '../../model/scoring/fits';
import { refitSplit } from '../../model/split/split';
import { type TreeContext, fitTrees } from '../../model/trees/fit';
import { findPython } from '../../model/trees/python';

export interface VersionTask extends FitTask {
  refit?: true;
  /** The version of the learner trees, if that is asked for. */
  trees?: number;
}

/** A fit for each basis, on the split's training rows. */
async function fitOnce(context: TreeContext, task: FitTask, python?: string): Promise<Fit> {
  const fit = await fitModel(context, task);
  if (!python) return fit;
  const { model, warnings } = await fitTrees(context, { ...task, base: fit.model, python });
  return { ...fit, model, warnings: [...fit.warnings, ...warnings] };
}

/** All the fits of a version. Its `rows` are those of the fit that never saw the test days. */
export async function fitVersion(context: TreeContext, { refit, trees, ...task }: VersionTask): Promise<Fit> {
  const python = trees ? await findPython(context) : undefined;
  const held = await fitOnce(context, task, python);
  if (!refit) return held;
  const last = await fitOnce(
    { ...context, progress: (text) => context.progress(`refit: ${text}`) },
    { ...task, split: refitSplit(task.split), checkpoints: `${task.checkpoints}-refit` },
    python,
  );
  // The same warning with other counts would only say it twice.
  const kindOf = (warning: string): string => warning.replace(/[\d,.]+/g, '').slice(0, 30);
  const lacksKind =
    (warnings: string[]) =>
    (warning: string): boolean =>
      !warnings.map(kindOf).includes(kindOf(warning));
  const [onlyHeld, onlyLast] = [lacksKind(last.warnings), lacksKind(held.warnings)];
  const warnings = [
    ...held.warnings.map((warning) => (onlyHeld(warning) ? `In the held-out fit: ${warning}` : warning)),
    ...last.warnings.filter(onlyLast).map((warning) => `In the refit: ${warning}`),
  ];
  return {
    model: { ...last.model, heldOut: { ...fitIn(held.model), poorer: held.model.poorer } },
    rows: held.rows,
    warnings,
  };
}

import { outcomeOf } from '../../flights/features/outcome';
import { isTrackRecord } from '../../flights/features/track-records';
import { columnsNamed } from '../../model/formula/check';
import { fitModel, type Fit, type FitTask, type Leftovers } from '../../model/logistic/fit';
import { fitsIn } from '../../model/scoring/fits';
import { refitSplit } from '../../model/split/split';
import { learnHistory } from '../../model/track-records/history';
import { type TreeContext, fitTrees } from '../../model/trees/fit';
import { findPython } from '../../model/trees/python';

export interface VersionTask extends Omit<FitTask, 'history' | 'leftovers'> {
  /** For `forecast` and `live`. */
  byBasis?: true;
  refit?: true;
  /** The version of the learner trees, if that is asked for. */
  trees?: number;
}

/** A fit for each basis, on the split's training rows. */
async function fitOnce(
  context: TreeContext,
  { byBasis, ...task }: VersionTask,
  leftovers: Leftovers,
  python?: string,
): Promise<Fit> {
  const { binary, split, settings } = task;
  const columns = [...new Set(await columnsNamed({ ...settings, description: binary.description }))].filter(
    isTrackRecord,
  );
  const outcome = outcomeOf(settings.outcome).column;
  const earlier = leftovers.training?.eras;
  const history =
    byBasis && (await learnHistory(context, { binary, split, outcome, columns, earlier }, leftovers.folder));
  const fit = await fitModel(context, { ...task, history, leftovers });
  if (!python) return fit;
  const { model, warnings } = await fitTrees(context, { ...task, eras: history?.eras, base: fit.model, python });
  return { ...fit, model, warnings: [...fit.warnings, ...warnings] };
}

/** All the fits of a version. Its `rows` are those of the fit that never saw the test days. */
export async function fitVersion(context: TreeContext, { refit, trees, ...task }: VersionTask): Promise<Fit> {
  const python = trees ? await findPython(context) : undefined;
  const [held, last] = await context.workspace.withScratch(async (folder) => {
    const leftovers: Leftovers = { folder, starts: new Map() };
    const first = await fitOnce(context, task, leftovers, python);
    if (!refit) return [first];
    const within = { ...context, progress: (text: string) => context.progress(`refit: ${text}`) };
    const more = { ...task, split: refitSplit(task.split), checkpoints: `${task.checkpoints}-refit` };
    return [first, await fitOnce(within, more, leftovers, python)];
  });
  if (!last) return held;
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
    model: { ...last.model, heldOut: fitsIn(held.model) },
    rows: held.rows,
    warnings,
  };
}

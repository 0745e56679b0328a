import { readFileSync } from 'node:fs';
import type { FileRef, Workspace } from '../../../core/engine/store/workspace';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { runSteps } from '../../support/steps';

/** Runs every step but the last, in this process. */
export async function trainHere(options: TrainOptions, workspace?: Workspace) {
  const ran = await runSteps(
    [...TABLE_STEPS, split, fit, evaluate],
    { ...options, until: 'evaluate' },
    workspace && { workspace },
  );
  const { fit: fitted, evaluate: evaluated } = ran.outputs;
  const pathOf = ({ ref, name }: FileRef) => ran.workspace.locate(ref, name);
  return {
    ...ran,
    model: JSON.parse(readFileSync(pathOf(evaluated.model ?? fitted.model), 'utf8')) as FittedModel,
    rows: fitted.rows,
    evaluation: evaluated.evaluation,
    sample: pathOf(evaluated.sample),
    predictions: pathOf(evaluated.predictions),
  };
}

import { InputError } from '../../core/base/errors';
import type { InputFile, Workspace } from '../../core/engine/store/workspace';
import type { Resources } from '../../core/engine/threads/job';
import { PATH_OPTIONS } from '../../core/pipeline/options/data';
import { OPTION_NAMES, parseOptions, type TrainOptions } from '../../core/pipeline/options/options';
import { policyOf } from '../../core/engine/pipelines/policy';
import { delayGraph } from '../../workflows/delay-graph';
import type { TrainInput } from '../../workflows/train';

/** Refuses what can be refused without looking at a file. */
export async function checkOptions(given: TrainOptions): Promise<void> {
  const options = parseOptions(given);
  if (!options.flights && !options.download) {
    const remedy = 'Give --flights PATH and --weather PATH, or a pipeline in temporal.yaml.';
    throw new InputError('No flights are named.', `${remedy} To try it on simulated data, run \`crosswind demo\`.`);
  }
  policyOf(
    options,
    delayGraph.map(({ step }) => step),
  );
  if (!options.formula && !options.terms) return;
  // The recipe may yet be the champion's, and live has every column.
  const { checkFormula } = await import('../../core/model/formula/check');
  await checkFormula({ ...options, recipe: given.recipe ?? 'live' });
}

/** Finds and hashes the files, which the run then needn't. */
export async function listInputs(
  workspace: Workspace,
  options: TrainOptions,
  signal: AbortSignal,
  resources: Resources,
): Promise<InputFile[]> {
  const named = PATH_OPTIONS.filter((name) => options[name]);
  return (
    await Promise.all(named.map((name) => workspace.inputs.list(String(options[name]), name, signal, resources)))
  ).flat();
}

/** Options as workflow input. What isn't given is null, so that the worker's own temporal.yaml adds nothing. */
export function completeInput(options: TrainOptions): TrainInput {
  const unset = Object.fromEntries(OPTION_NAMES.map((name) => [name, null]));
  return { ...unset, ...options, name: parseOptions(options).name };
}

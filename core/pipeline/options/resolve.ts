import { InputError } from '../../base/errors';
import type { WorkerConfig } from '../../engine/pipelines/definition';
import { resolvePattern } from '../../engine/store/pattern';
import { checkFormula } from '../../model/formula/check';
import { optionsIn } from './champion-recipe';
import { trainingPipelines } from './pipelines';
import { checkNamed, checkSize, withGuardsOf } from './confine';
import { PATH_OPTIONS } from './data';
import { parseOptions, type RunOptions } from './options';

/** A run's options: its input, laid over the worker's pipeline of the same name, and checked. */
export async function resolveOptions(input: unknown, worker: WorkerConfig): Promise<RunOptions> {
  const checked = parseOptions(input);
  const given = input as Record<string, unknown>;
  const all = await worker.pipelines();
  const pipelines = trainingPipelines(Object.entries(all));
  const names = [...pipelines.keys()];
  const isNamed = given.name !== undefined && given.name !== null;
  const name = !isNamed && names.length === 1 ? names[0] : checked.name;
  if (!isNamed && names.length > 1 && !names.includes(name) && !('flights' in given || 'download' in given)) {
    throw new InputError(`This worker has the pipelines ${names.join(', ')}.`, `Choose one: {"name": "${names[0]}"}.`);
  }
  if (isNamed && names.length && !Object.hasOwn(all, name) && !given.flights && !given.download) {
    const remedy = `Give --name one of ${names.join(', ')}, or give --flights and --weather.`;
    throw new InputError(`There is no pipeline ${name}.`, remedy);
  }
  let options = await optionsIn(worker.workspace?.store, { ...pipelines.get(name), ...given, name });
  for (const option of PATH_OPTIONS) options[option] &&= resolvePattern(worker.folder, options[option]);
  if (worker.untrusted && Object.hasOwn(all, name)) options = withGuardsOf(all[name], options, given);
  if (worker.untrusted) checkSize(options, Object.values(all));
  if (worker.untrusted && !worker.untrusted.roots) await checkNamed(options, Object.values(all), worker);
  await checkFormula(options);
  return options;
}

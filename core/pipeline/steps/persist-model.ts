import type { Step } from '../../engine/steps/step';
import { foresee, register, type Standing } from '../../model/registry/register';
import { locateFiles } from '../../model/registry/versions';
import { addWeek } from '../../model/registry/weeks';
import type { Persisted, RunContext } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import type { Trained } from './champion-scorer';
import { candidateOf } from './candidate';

function placeOf({ workspace, options: { name } }: RunContext, standing: Standing): Omit<Persisted, 'unchanged'> {
  return { model: { name, ...standing }, files: locateFiles(workspace.store, name, standing.version) };
}

/** Has no parts: what it does depends on the registry, which no cache key can stand for. */
export const persistModel: Step<RunOptions, Trained, Persisted> = {
  name: 'persistModel',
  version: 1,
  single: true,

  async finish(context, _parts, trained) {
    const { keep, maxSize, download } = context.options;
    const [{ store }, candidate] = [context.workspace, candidateOf(context, trained)];
    const registered = await register(store, candidate, context);
    const { unchanged, figures, warnings, notices, ...standing } = registered;
    if (unchanged) await addWeek(store, context.options.name, standing.version, () => candidate.usualWeek());
    // This year's weather is downloaded anew every night, so such a pipeline would soon fill any disk.
    if (keep !== undefined || maxSize !== undefined || download !== undefined) {
      const { collectAfterRun } = await import('../retention/after-run');
      warnings.push(...(await collectAfterRun(context, trained, standing.version)));
    }
    const made = placeOf(context, standing);
    const summary = { ...made, ...figures, ...(unchanged && { unchanged }) };
    return { output: { ...made, unchanged }, warnings, notices, summary };
  },

  async preview(context, _parts, trained) {
    const standing = await foresee(context.workspace.store, candidateOf(context, trained));
    return 'why' in standing ? standing : { output: { ...placeOf(context, standing), unchanged: true } };
  },
};

import type { Step } from '../../engine/steps/step';
import { register } from '../../model/registry/register';
import { locateFiles } from '../../model/registry/versions';
import type { Persisted } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { candidateOf, type Trained } from './candidate';

/** Has no parts: what it does depends on the registry, which no cache key can stand for. */
export const persistModel: Step<RunOptions, Trained, Persisted> = {
  name: 'persistModel',
  version: 1,
  single: true,

  async finish(context, _parts, trained) {
    const { store } = context.workspace;
    const { name, keep, maxSize, download } = context.options;
    const { unchanged, figures, warnings, ...standing } = await register(store, candidateOf(context, trained), context);
    // This year's weather is downloaded anew every night, so such a pipeline would soon fill any disk.
    if (keep !== undefined || maxSize !== undefined || download !== undefined) {
      const { collectAfterRun } = await import('../retention/after-run');
      warnings.push(...(await collectAfterRun(context, trained)));
    }
    const made = { model: { name, ...standing }, files: locateFiles(store, name, standing.version) };
    const summary = { ...made, ...figures, ...(unchanged && { unchanged }) };
    return { output: { ...made, unchanged }, warnings, summary };
  },
};

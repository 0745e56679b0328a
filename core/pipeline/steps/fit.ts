import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import { hindsightWarnings, joinSettingsFor, recipeOf } from '../../flights/features/recipes';
import { columnsNamed } from '../../model/formula/check';
import type { Fitted } from '../../model/split/outputs';
import { TREES_VERSION } from '../../model/trees/settings';
import type { Outputs } from '../contract/outputs';
import type { VersionTask } from '../fitting/fit-version';
import type { RunOptions } from '../options/options';

type Made = Pick<Fitted, 'rows' | 'fit'> & { warnings: string[] };

export const fit: Step<RunOptions, Pick<Outputs, 'importBinary' | 'split'>, Fitted, VersionTask, Made> = {
  name: 'fit',
  version: 2,
  single: true,

  async plan({ options, workspace }, { importBinary: binary, split }) {
    const { formula, ridge } = recipeOf(options);
    const settings = { formula, ...joinSettingsFor(options), ridge, maxIterations: options.maxIterations };
    // What is off by default is absent, so that the fits that users have stay cached.
    const extras = {
      ...(options.recipe !== 'classic' && { byBasis: true as const }),
      ...(options.learner === 'trees' && { trees: TREES_VERSION }),
      ...(options.refit && { refit: true as const }),
    };
    const rows = { test: { ...split.test }, train: { ...split.train }, ...(split.where && { where: split.where }) };
    const key = { binary: binary.digest, ...rows, settings, ...extras };
    const checkpoints = `checkpoints/${workspace.refFor(fit.name, fit.version, key).key}`;
    return [{ label: 'model', key, task: { binary, split, settings, checkpoints, ...extras } }];
  },

  async build(context, task, folder) {
    const { fitVersion } = await import('../fitting/fit-version');
    const { model, rows, warnings } = await fitVersion(context, task);
    await writeFile(join(folder, 'model.json'), JSON.stringify(model));
    return { rows, fit: model.fit, warnings };
  },

  async finish({ options }, [{ result }]) {
    const { warnings, ...summary } = result.made;
    return {
      output: { model: result.files[0], ...summary },
      summary,
      warnings: [...hindsightWarnings(await columnsNamed(options)), ...warnings],
    };
  },
};

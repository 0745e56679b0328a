import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import { joinSettingsFor, recipeOf } from '../../flights/features/recipes';
import type { FitTask } from '../../model/logistic/fit';
import type { Fitted } from '../../model/split/outputs';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

type Made = Pick<Fitted, 'rows' | 'fit'> & { warnings: string[] };

export const fit: Step<RunOptions, Pick<Outputs, 'importBinary' | 'split'>, Fitted, FitTask, Made> = {
  name: 'fit',
  version: 2,
  single: true,

  async plan({ options, workspace }, { importBinary: binary, split }) {
    const { formula, ridge } = recipeOf(options);
    const settings = { formula, ...joinSettingsFor(options), ridge, maxIterations: options.maxIterations };
    const key = { binary: binary.digest, test: { ...split.test }, train: { ...split.train }, settings };
    const checkpoints = `checkpoints/${workspace.refFor(fit.name, fit.version, key).key}`;
    return [{ label: 'model', key, task: { binary, split, settings, checkpoints } }];
  },

  async build(context, task, folder) {
    const { fitModel } = await import('../../model/logistic/fit');
    const { model, rows, warnings } = await fitModel(context, task);
    await writeFile(join(folder, 'model.json'), JSON.stringify(model));
    return { rows, fit: model.fit, warnings };
  },

  async finish(_context, [{ result }]) {
    const { warnings, ...summary } = result.made;
    return { output: { model: result.files[0], ...summary }, summary, warnings };
  },
};

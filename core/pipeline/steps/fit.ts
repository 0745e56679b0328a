import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import { knownColumns } from '../../flights/features/carried';
import { hindsightWarnings, joinSettingsFor, recipeOf } from '../../flights/features/recipes';
import { columnsNamed } from '../../model/formula/check';
import type { Fitted } from '../../model/split/outputs';
import { TREES_VERSION } from '../../model/trees/settings';
import type { Outputs } from '../contract/outputs';
import type { VersionTask } from '../fitting/fit-version';
import { refits, type RunOptions } from '../options/options';

type Made = Pick<Fitted, 'rows' | 'fit'> & { warnings: string[] };

export const fit: Step<RunOptions, Pick<Outputs, 'importBinary' | 'split'>, Fitted, VersionTask, Made> = {
  name: 'fit',
  version: 4,
  single: true,

  async plan({ options, workspace }, { importBinary: binary, split }) {
    const { formula, ridge } = recipeOf(options);
    const settings = { formula, ...joinSettingsFor(options), ridge, maxIterations: options.maxIterations };
    const extras = {
      ...(options.recipe !== 'classic' && { byBasis: true as const }),
      ...(options.learner === 'trees' && { trees: TREES_VERSION }),
      ...(refits(options) && { refit: true as const }),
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
    const named = await columnsNamed(options);
    const unused = knownColumns(options).filter((name) => !named.includes(name));
    const idle = `No term reads ${unused.join(', ')}, which known names. To learn from it, give terms too: --terms '${unused.join(' + ')}'.`;
    return {
      output: { model: result.files[0], ...summary },
      summary,
      warnings: [...hindsightWarnings(named), ...(unused.length ? [idle] : []), ...warnings],
    };
  },
};

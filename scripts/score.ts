import type { Command } from 'commander';
import { resolvePattern } from '../core/engine/store/pattern';
import { scoreFlights, warmScoring } from '../core/pipeline/batch/score';
import { READING_OPTIONS } from '../core/pipeline/options/data';
import { action } from './cli/action';
import { findModel } from './cli/find-model';
import { lendWorkspace } from './cli/lend-workspace';
import { addOptionFlags, optionsOf } from './cli/option-flags';
import { warn } from './cli/output';
import { narrowTraining, scoringSummary } from './scoring/summary';

interface Flags {
  model: string;
  out: string;
  workspace?: string;
}

export function define(command: Command): void {
  command
    .requiredOption('--model <model>', 'NAME (its champion), NAME@3 or a model file')
    .requiredOption('--flights <path>', 'flight records, with or without outcomes: a file, folder or glob');
  addOptionFlags(command, ['weather', 'stations', ...READING_OPTIONS])
    .requiredOption('--out <file>', 'where to write the scores: a .csv, .csv.gz or .parquet file')
    .action(
      action<Flags>(async (cli) => {
        const options = optionsOf(cli.flags);
        const resources = await cli.resources();
        warmScoring(resources);
        const model = await findModel(cli, cli.flags.model);
        const context = { options, resources, signal: cli.signal, progress: (): void => undefined };
        const scored = await lendWorkspace(cli, (workspace) =>
          scoreFlights(model, resolvePattern('.', cli.flags.out), { ...context, workspace }),
        );
        scored.warnings.push(...narrowTraining(model));
        scored.warnings.forEach(warn);
        const { name, version } = model;
        cli.print({ model: { name, version }, ...scored }, () => scoringSummary(scored, model));
      }),
    );
}

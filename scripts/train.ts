import type { Command } from 'commander';
import { parseOptions } from '../core/pipeline/options/options';
import { action, type Invocation } from './cli/action';
import { note } from './cli/output';
import { checkOptions } from './training/checks';
import type { ServerFlags } from './server/target';
import { addTrainFlags } from './training/flags';
import { printResult } from './training/summary';
import { train } from './training/train';

const EXAMPLES = `
Options that no flag gives come from the pipeline of that name in temporal.yaml.

Examples:
  crosswind train --flights data/flights --weather data/weather
  crosswind train --name live --recipe live --flights 'data/2024*.zip' --weather data/weather --test last:1m
  crosswind train --until exportPartitions --exchange csv`;

async function trainOrTell(cli: Invocation<ServerFlags & { dryRun?: boolean }>): Promise<void> {
  const options = await cli.pipeline();
  const { name } = parseOptions(options);
  if ((await cli.config()).pipelines.get(name)?.graph) {
    note(`This runs the delay pipeline's steps alone. For those of its graph file too, use \`crosswind run ${name}\`.`);
  }
  if (!cli.flags.dryRun) return printResult(cli, await train(cli, options));
  await checkOptions(options);
  const [{ hostOf }, { printDryRun }] = [await import('./running/pipelines'), await import('./running/dry-run')];
  const { resolvePipeline } = await import('../core/engine/pipelines/resolve-pipeline');
  const host = { ...(await hostOf(cli)), pipelines: () => ({ [name]: options }) };
  await printDryRun(cli, await resolvePipeline({ name }, host, cli.location));
}

export function define(command: Command): void {
  addTrainFlags(command)
    .option('--dry-run', 'say which steps would run and why, and run none')
    .addHelpText('after', EXAMPLES)
    .action(action(trainOrTell));
}

import type { Command } from 'commander';
import { action } from './cli/action';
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

export function define(command: Command): void {
  addTrainFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(action<ServerFlags>(async (cli) => printResult(cli, await train(cli, await cli.pipeline()))));
}

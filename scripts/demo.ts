import { join } from 'node:path';
import type { Command } from 'commander';
import { simulate } from '../core/flights/simulation/simulate';
import { action, type Invocation } from './cli/action';
import { givenOptions } from './cli/option-flags';
import { note } from './cli/output';
import type { ServerFlags } from './server/target';
import { addTrainFlags } from './training/flags';
import { printResult } from './training/summary';
import { train } from './training/train';

const SIMULATION = { from: '2012-01', to: '2012-04', flights: 20_000, airports: 16, otherStations: 4 };

async function demo(cli: Invocation<ServerFlags>): Promise<void> {
  const given = givenOptions(cli.flags);
  const folder = join((await cli.workspace()).localFolder, 'demo');
  note(`This is simulated data: four months of invented flights and weather, in the real layouts, in ${folder}.`);
  const result = await train(cli, { name: 'demo', ...simulate(folder, SIMULATION), ...given });
  await printResult(cli, result);
  note('\nThe data was simulated, so this accuracy says nothing of real flights. For those:');
  note('  crosswind train --flights PATH --weather PATH');
}

export function define(command: Command): void {
  addTrainFlags(command, { data: false }).action(action(demo));
  command.options.find((option) => option.long === '--name')!.description = 'names the model (default: demo)';
}

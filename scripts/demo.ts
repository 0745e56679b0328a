import { join } from 'node:path';
import type { Command } from 'commander';
import { simulate, type SimulatedFiles } from '../core/flights/simulation/simulate';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import { freePort, tryPort } from '../workers/server/free-port';
import { action, type Invocation } from './cli/action';
import { commandLine, pathToType, programToType } from './cli/command-line';
import { givenOptions } from './cli/option-flags';
import { note } from './cli/output';
import type { ServerFlags } from './server/target';
import { addTrainFlags } from './training/flags';
import { printResult } from './training/summary';
import { train } from './training/train';

const SIMULATION = { from: '2012-01', to: '2012-04', flights: 20_000, airports: 16, otherStations: 4 };
/** Between two of the simulation's hubs, on a day that it has weather for. */
const FLIGHT = ['--carrier', 'AA', '--from', 'DFW', '--to', 'ORD', '--at', '2012-04-27T17:15'];
const USUAL_PORT = 8080;

async function suggestAsking(
  cli: Invocation,
  model: NonNullable<TrainResult['model']>,
  files: SimulatedFiles,
): Promise<void> {
  const name = model.promoted ? model.name : `${model.name}@${model.version}`;
  const flags = ['--model', name, '--weather', pathToType(files.weather), '--stations', pathToType(files.stations)];
  note('\nAsk this model about one flight:');
  note(`  ${commandLine(cli, ['predict', ...FLIGHT, ...flags])}`);
  // The page asks only champions.
  if (!model.promoted) return;
  const port = (await tryPort(USUAL_PORT)) ?? (await freePort());
  note(`Or start this, and ask in a browser at http://127.0.0.1:${port}:`);
  note(`  ${commandLine(cli, ['serve', '--port', String(port), ...flags])}`);
}

async function demo(cli: Invocation<ServerFlags>): Promise<void> {
  const given = givenOptions(cli.flags);
  const folder = join((await cli.workspace()).localFolder, 'demo');
  note(`This is simulated data: four months of invented flights and weather, in the real layouts, in ${folder}.`);
  const files = simulate(folder, SIMULATION);
  const result = await train(cli, { name: 'demo', ...files, ...given });
  await printResult(cli, result);
  note(
    '\nThe data was simulated, so this accuracy says nothing of real flights. For those, see docs/first-forecast.md, or:',
  );
  note(`  ${programToType()} train --flights PATH --weather PATH`);
  if (result.model) await suggestAsking(cli, result.model, files);
}

export function define(command: Command): void {
  addTrainFlags(command, { data: false }).action(action(demo));
  command.options.find((option) => option.long === '--name')!.description = 'names the model (default: demo)';
}

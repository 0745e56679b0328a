import { setTimeout as sleep } from 'node:timers/promises';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { parseOptions, type TrainOptions } from '../../core/pipeline/options/options';
import type { Invocation } from '../cli/action';
import { launch } from '../running/launch';
import { targetOf, type ServerFlags } from '../server/target';
import { checkOptions, completeInput, listInputs } from './checks';

const FIRST_MODULES = [
  'core/flights/sources/survey',
  'core/flights/sources/read',
  'core/flights/tables/hourly',
  'core/flights/tables/join',
];

async function warmUp(cli: Invocation): Promise<void> {
  void (await import('../../core/engine/threads/pool')).warmThreads(FIRST_MODULES, (await cli.resources()).threads);
  await (await import('../../core/pipeline/steps/warm-up')).warmUpSteps();
}

/** Runs the delay pipeline on whichever server applies, and shows its progress. */
export async function train(cli: Invocation<ServerFlags>, options: TrainOptions): Promise<TrainResult> {
  const target = targetOf(cli.flags, await cli.config());
  await checkOptions(options);
  // On a named server the files are the workers', who need not share our disk.
  const inputs = target.endpoint ? Promise.resolve([]) : listInputs(await cli.workspace(), options, cli.signal);
  // Long enough for a path that matches nothing to say so. Hashing goes on while the server starts.
  await Promise.race([inputs, sleep(20)]);

  const result = await launch(cli, {
    command: 'train',
    name: parseOptions(options).name,
    target,
    start: async () => (await import('../../workers/training')).trainingStart(completeInput(options)),
    request: inputs.then((files) => [options, files]),
    warmUp: () => warmUp(cli),
  });
  return result as TrainResult;
}

import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { grant, revoke } from '../../core/engine/runs/grants';
import { isUrl } from '../../core/engine/store/pattern';
import type { InputFile } from '../../core/engine/store/workspace';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { parseOptions, type TrainOptions } from '../../core/pipeline/options/options';
import type { Start } from '../../workers/pipeline-start';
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

async function warmUp(cli: Invocation, inputs: Promise<InputFile[]>): Promise<void> {
  const [workspace, resources] = [await cli.workspace(), await cli.resources()];
  void (await import('../../core/engine/threads/pool')).warmThreads(FIRST_MODULES, resources.threads);
  // The threads get their orders before this one is taken up with loading.
  await setImmediate();
  const { surveyAhead } = await import('../../core/pipeline/reading/survey-memo');
  const local = (files: InputFile[]): InputFile[] => files.filter(({ path }) => !isUrl(path));
  inputs
    .then((files) => surveyAhead({ workspace, resources, signal: cli.signal }, local(files)))
    .catch(() => undefined);
  await (await import('../../core/pipeline/steps/warm-up')).warmUpSteps();
}

/** Runs the delay pipeline on whichever server applies, and shows its progress. */
export async function train(cli: Invocation<ServerFlags>, options: TrainOptions): Promise<TrainResult> {
  const target = targetOf(cli.flags, await cli.config());
  await checkOptions(options);
  // On a named server the files are the workers', who need not share our disk.
  const inputs = target.endpoint
    ? Promise.resolve([])
    : listInputs(await cli.workspace(), options, cli.signal, await cli.resources());
  // Long enough for a path that matches nothing to say so. Hashing goes on while the server starts.
  await Promise.race([inputs, sleep(20)]);

  const input = completeInput(options);
  let takeBack: (() => Promise<void>) | undefined;
  async function start(workflowId: string): Promise<Start> {
    // A client of another machine's workers has no say in their workspace, and its run is confined.
    const store = (await cli.existingWorkspace().catch(() => undefined))?.store;
    if (store) await grant(store, workflowId, input).catch(() => undefined);
    takeBack = store && (() => revoke(store, workflowId).catch(() => undefined));
    return (await import('../../workers/training')).trainingStart(input);
  }

  const result = await launch(cli, {
    command: 'train',
    name: parseOptions(options).name,
    target,
    start,
    request: inputs.then((files) => [options, files]),
    warmUp: () => warmUp(cli, inputs),
  }).finally(() => takeBack?.());
  return result as TrainResult;
}

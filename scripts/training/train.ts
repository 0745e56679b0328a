import { setTimeout as sleep } from 'node:timers/promises';
import { digestOfJson } from '../../core/engine/store/digest';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import type { TrainOptions } from '../../core/pipeline/options/options';
import type { LocalServer } from '../../workers/server/local-server';
import type { Invocation } from '../cli/action';
import { warn } from '../cli/output';
import { targetOf, type ServerFlags } from '../server/target';
import { withServer, type Server } from '../server/with-server';
import { checkOptions, listInputs } from './checks';

/** How long another command's part may go on here after our own run has ended. It is retried there otherwise. */
const DRAIN_MS = 2000;
const FIRST_MODULES = [
  'core/flights/sources/survey',
  'core/flights/sources/read',
  'core/flights/tables/hourly',
  'core/flights/tables/join',
];

async function loadWorker(cli: Invocation, local: LocalServer): Promise<void> {
  if (local.isServedByUp()) return;
  void (await import('../../core/engine/threads/pool')).warmThreads(FIRST_MODULES, (await cli.resources()).threads);
  await import('../server/serve');
  await (await import('../../core/pipeline/steps/warm-up')).warmUpSteps();
}

/** Works in this process until `done` aborts, except while an `up` does the work. */
async function workUnlessUp(cli: Invocation, server: Server, done: AbortSignal): Promise<void> {
  while (server.local?.isServedByUp() && !done.aborted) await sleep(500, undefined, { signal: done }).catch(() => {});
  if (!server.local || done.aborted) return;
  const serving = await (await import('../server/serve')).serve(cli, server, DRAIN_MS);
  const isDone = new Promise((resolve) => (done.aborted ? resolve(null) : done.addEventListener('abort', resolve)));
  await Promise.race([serving.stopped, isDone]);
  await Promise.race([serving.stop(), sleep(DRAIN_MS + 4000)]);
}

/** Runs the workflow on whichever server applies, and shows its progress. */
export async function train(cli: Invocation<ServerFlags>, options: TrainOptions): Promise<TrainResult> {
  const target = targetOf(cli.flags, await cli.config());
  await checkOptions(options);
  // On a named server the files are the workers', who need not share our disk.
  const inputs = target.endpoint ? Promise.resolve([]) : listInputs(await cli.workspace(), options, cli.signal);
  // Long enough for a path that matches nothing to say so. Hashing goes on while the server starts.
  await Promise.race([inputs, sleep(20)]);

  const meanwhile = (local: LocalServer): Promise<unknown> =>
    Promise.all([inputs, loadWorker(cli, local), import('./run')]);
  return withServer(cli, { command: 'train', target, meanwhile }, async (server) => {
    const { threads, memory } = cli.flags as { threads?: string; memory?: string };
    if ((threads || memory) && (!server.local || server.local.isServedByUp())) {
      warn(`--threads and --memory have no effect here: give them to \`crosswind ${server.local ? 'up' : 'worker'}\`.`);
    }
    const { run } = await import('./run');
    const done = new AbortController();
    const working = workUnlessUp(cli, server, done.signal);
    try {
      const running = run(server, options, digestOfJson([options, await inputs, server.taskQueue]), cli.signal);
      return await Promise.race([running, working.then(() => running)]);
    } finally {
      done.abort();
      await working.catch(() => undefined);
    }
  });
}

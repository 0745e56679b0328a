import { setTimeout as sleep } from 'node:timers/promises';
import { digestOfJson } from '../../core/engine/store/digest';
import type { Start } from '../../workers/pipeline-start';
import type { LocalServer } from '../../workers/server/local-server';
import type { GraphResult } from '../../workflows/run-graph';
import type { Invocation } from '../cli/action';
import { warn } from '../cli/output';
import type { ServerFlags, Target } from '../server/target';
import { withServer, type Server } from '../server/with-server';

/** How long another command's part may go on here after our own run has ended. It is retried there otherwise. */
const DRAIN_MS = 2000;

/** A run that a command wants. */
export interface Order {
  command: string;
  /** The pipeline's. */
  name: string;
  target: Target;
  start(workflowId: string): Promise<Start>;
  /** All that was asked for. A dead command's run of the same request is picked up. */
  request: Promise<unknown[]>;
  /** Other task queues that its steps use. */
  queues?: string[];
  /** Shows what its commands print. */
  showsOutput?: boolean;
  onStart?(workflowId: string): void;
  /** Loads what the steps will need, if they are to run in this process. */
  warmUp?(): Promise<unknown>;
}

async function loadWorker(order: Order, local: LocalServer): Promise<void> {
  if (local.isServedByUp()) return;
  await order.warmUp?.();
  await import('../server/serve');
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

/** On the workspace's own server, this process is a worker for as long as `use` takes. */
export async function withWorker<T>(cli: Invocation, server: Server, use: () => Promise<T>): Promise<T> {
  const done = new AbortController();
  const working = workUnlessUp(cli, server, done.signal);
  try {
    const using = use();
    return await Promise.race([using, working.then(() => using)]);
  } finally {
    done.abort();
    await working.catch(() => undefined);
  }
}

/** Runs a workflow on whichever server applies, and shows its progress. */
export function launch(cli: Invocation<ServerFlags>, order: Order): Promise<GraphResult> {
  const meanwhile = (local: LocalServer): Promise<unknown> =>
    Promise.all([order.request, loadWorker(order, local), import('./own-run')]);
  return withServer(cli, { command: order.command, target: order.target, meanwhile }, async (server) => {
    const { threads, memory } = cli.flags as { threads?: string; memory?: string };
    if ((threads || memory) && (!server.local || server.local.isServedByUp())) {
      warn(`--threads and --memory have no effect here: give them to \`crosswind ${server.local ? 'up' : 'worker'}\`.`);
    }
    const { ownRun } = await import('./own-run');
    return withWorker(cli, server, async () =>
      ownRun(cli, server, order, digestOfJson([...(await order.request), server.taskQueue])),
    );
  });
}

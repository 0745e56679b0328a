import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, WorkflowHandle } from '@temporalio/client';
import { peekProgress } from '../../workers/progress-watch';
import { followTraining } from '../../workers/training';
import type { Graph, GraphResult, PipelineResult, RunPolicy } from '../../workflows';
import { startProgram } from '../support/cli';
import { scratch } from '../support/folders';
import type { TestServer } from '../support/server';

export interface Entry {
  event: 'start' | 'end';
  run: string;
  step: string;
  part: string;
  pid: number;
}

export type ProbeResult = GraphResult & Record<string, unknown>;

/** Flags for a dev server that hands tasks on at once. */
export const FAST_SERVER = ['--dynamic-config-value', 'history.transferProcessorMaxPollRPS=1000'];

/** Resolves to the first truthy answer. */
export async function eventually<T>(ask: () => T | Promise<T>) {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await sleep(50)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Never came true: ${ask}`);
}

export const resultOf = (handle: WorkflowHandle<() => Promise<ProbeResult>>) => followTraining(handle);
export const waitingOf = (handle: WorkflowHandle) => eventually(async () => (await peekProgress(handle))?.waitingFor);
export const eventsOf = async (handle: WorkflowHandle) => (await handle.fetchHistory()).events ?? [];

export async function childrenOf(client: Client, handle: WorkflowHandle) {
  const started = (await eventsOf(handle)).flatMap((event) => event.childWorkflowExecutionStartedEventAttributes ?? []);
  return started.map(({ workflowExecution }) => client.workflow.getHandle(workflowExecution!.workflowId!));
}

/** What the Temporal UI shows as a workflow's current details. */
export async function detailsOf(handle: WorkflowHandle) {
  const { currentDetails } = await handle.query<{ currentDetails: string }>('__temporal_workflow_metadata');
  return currentDetails.replaceAll('\u2003', '');
}

/** Resolves to the path of a bundle of a file in `hosted`. */
export async function bundleOf(name: 'workflows' | 'earlier') {
  const [folder, codePath] = [join(__dirname, 'hosted'), join(scratch(), 'bundle.js')];
  const args = [join(folder, 'bundle.cjs'), join(folder, `${name}.cjs`), codePath];
  expect(await startProgram(process.execPath, args).ended).toMatchObject({ status: 0 });
  return codePath;
}

/** A worker's settings for the pipeline `p`, in a new folder with this graph file and these other files. */
export const graphFolder = (graph: string, files: Record<string, string> = {}) => ({
  folder: scratch({ ...files, 'graph.yaml': graph }),
  pipelines: { p: { graph: 'graph.yaml' } },
});

let rigs = 0;

/** A task queue and a workspace of their own, for workers that run probe-worker.cjs. */
export function rigOn({ address, client }: TestServer, workspace = scratch(), board = scratch({ log: '' })) {
  const taskQueue = `probes-${++rigs}`;
  const log = (): Entry[] =>
    readFileSync(join(board, 'log'), 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  const starts = (run: string) => log().filter((entry) => entry.run === run && entry.event === 'start');
  return {
    taskQueue,
    workspace,
    board,
    log,
    starts,
    async worker(settings: object = {}) {
      const argument = JSON.stringify({ address, taskQueue, workspace, board, ...settings });
      const worker = startProgram(process.execPath, [join(__dirname, 'probe-worker.cjs'), argument]);
      await worker.waitFor(/ready/);
      return worker;
    },
    start: (workflowId: string, graph: Graph, options: object = {}, policy: RunPolicy = {}) =>
      client.workflow.start('runGraph', { taskQueue, workflowId, args: [graph, options, policy] }),
    /** Starts the pipeline of `graphFolder`. */
    startFile: (workflowId: string) =>
      client.workflow.start<() => Promise<PipelineResult>>('runPipeline', { taskQueue, workflowId }),
    /** Resolves once the run has begun that many pieces of work. */
    working: (run: string, count = 1) => eventually(() => starts(run).length >= count),
    /** Lets the steps go on whose option `hold` is this name. */
    free: (hold: string) => writeFileSync(join(board, hold), ''),
    /** The log of some runs, as `RUN start` and `RUN end`. */
    story: (...runs: string[]) => log().flatMap(({ run, event }) => (runs.includes(run) ? `${run} ${event}` : [])),
  };
}

export type Rig = ReturnType<typeof rigOn>;

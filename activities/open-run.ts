import { setMaxListeners } from 'node:events';
import { removeOldRecords } from '../core/engine/gc/old-records';
import { executionOf } from '../core/engine/history/entry';
import type { Policy } from '../core/engine/pipelines/policy';
import { resolvePipeline } from '../core/engine/pipelines/resolve-pipeline';
import { type CodeRequest, type Host, resolveCodeGraph, type ResolvedRun } from '../core/engine/pipelines/resolve-run';
import { isGranted } from '../core/engine/runs/grants';
import { type RunRef, RunRecords } from '../core/engine/runs/records';
import { recordReleasedParts } from '../core/engine/runs/released-parts';
import type { RunGraph } from '../core/engine/runs/run-graph';
import type { RunNode } from '../core/engine/steps/node';
import { ownerIsDead } from '../core/engine/store/scratch';
import type { Store } from '../core/engine/store/store';
import { assertPresent } from '../core/engine/workspace/state';
import { handOver, replaceWaiting } from './approvals';
import { pipelineName, tellStart } from './chronicle';
import { idsOfRun, isOpen, ownExecution, QUIET_MS, statusOf } from './executions';
import { Context } from './sdk';
import { isSearchable } from './searchable';
import { findStep, type WorkerSetup } from './setup';
import { settleListed } from './unheard';

/** One of the worker's own pipelines, whose graph it reads, or a graph that a workflow's code holds. None of it is checked yet. */
export type RunRequest = { kind: 'pipeline'; input: unknown } | ({ kind: 'graph' | 'training' } & CodeRequest);

export interface Opening {
  /** Of its records. */
  id: string;
  workflowId: string;
  request: RunRequest;
}

export interface OpenedRun extends Pick<Policy, 'timeout'> {
  run: RunRef;
  pipeline: string;
  nodes: RunNode[];
  /** Whether the server has our search attributes. */
  searchable: boolean;
  /** The run's page in the console, if the worker knows of one. */
  page?: string;
}

/** A run that was terminated can't end its own record, which would keep its results from gc. */
async function endAbandoned(store: Store, except: string): Promise<void> {
  // The client leaves a listener on it for each call.
  setMaxListeners(0, Context.current().cancellationSignal);
  for (const records of await RunRecords.open(store)) {
    if (records.id === except) continue;
    const record = await records.find();
    if (record?.process && ownerIsDead(record.process)) {
      await records.discard();
      continue;
    }
    const status = record && !record.process && (await statusOf(executionOf(record)));
    const isOver = status ? !isOpen(status) : Date.now() - (await records.lastWritten()) > QUIET_MS;
    if (isOver) await records.end(status === 'COMPLETED');
  }
}

async function begin(
  setup: WorkerSetup,
  { id, workflowId }: Opening,
  { name, graph, policy, options, workflowType, maxBytes }: ResolvedRun,
): Promise<void> {
  const { workspace, definitions, log } = setup;
  const { info, client } = Context.current();
  const who = idsOfRun(workflowId);
  const { timeout, ...chosen } = policy;
  const params = Object.keys(graph.params).length ? graph.params : undefined;
  const identity = { id, ...who, pipeline: pipelineName(name), params, startedAt: new Date().toISOString() };
  // Before this run's record takes the place of those that it reads.
  if (graph.isFile) await recordReleasedParts(workspace, name);
  await Promise.all([
    tellStart(setup, identity),
    new RunRecords(workspace.store, id).begin(
      {
        ...who,
        ...chosen,
        name,
        workflowType,
        params,
        options,
        maxBytes,
        timeout: timeout?.text,
        deadline: timeout && Date.now() + timeout.ms,
      },
      graph,
    ),
  ]);
  try {
    await removeOldRecords(
      workspace.store,
      definitions.map(({ retention }) => retention),
    );
    await endAbandoned(workspace.store, id);
    await settleListed(setup, { client, taskQueue: info.taskQueue }, id);
    if (policy.until === undefined && policy.dates === undefined) await replaceWaiting(setup, identity);
  } catch (error) {
    // Another run's record is no reason to fail this one.
    log.warn('Could not tidy the records of earlier runs', { error });
  }
}

function nodesOf(setup: WorkerSetup, { nodes }: RunGraph): Promise<RunNode[]> {
  const withoutOptions = async (node: RunGraph['nodes'][number]): Promise<RunNode> => {
    const single = node.activity === undefined ? undefined : (await findStep(setup, node.activity)).single;
    const bare = { ...node, single, options: undefined };
    return bare;
  };
  return Promise.all(nodes.map(withoutOptions));
}

/** A grant is for the delay pipeline's options, whose graph has no paths of its own. */
export async function hostFor(setup: WorkerSetup, workflowId: string, { options, graph }: CodeRequest): Promise<Host> {
  const { store, location, roots } = setup.workspace;
  const isShipped = setup.definitions.some((each) => JSON.stringify(each.graph) === JSON.stringify(graph));
  if (isShipped && (await isGranted(store, workflowId, options))) return setup;
  return { ...setup, untrusted: { workspace: location, roots: roots.roots } };
}

/** Checks a run's graph and options, and begins its records. A run whose records are still there keeps the graph that it began with. */
export async function openRun(setup: WorkerSetup, opening: Opening): Promise<OpenedRun> {
  const { workspace } = setup;
  const { id, workflowId, request } = opening;
  const searchable = isSearchable(Context.current().client);
  await assertPresent(workspace);
  const records = new RunRecords(workspace.store, id);
  let graph = (await records.find()) && (await records.findGraph());
  if (!graph) {
    const resolved = await (request.kind === 'pipeline'
      ? resolvePipeline(request.input, setup, workspace.location)
      : resolveCodeGraph(request, await hostFor(setup, workflowId, request), (name) => findStep(setup, name)));
    await begin(setup, opening, resolved);
    ({ graph } = resolved);
  }
  const { timeout: text, deadline = 0, runId, endedAt } = await records.run();
  const execution = ownExecution();
  // A workflow that was reset while it waited for approval.
  if (runId !== execution.runId && !endedAt)
    await handOver(setup, { workspace: workspace.id, id, workflowId }, execution);
  const timeout = text === undefined ? undefined : { text, ms: Math.max(1, deadline - Date.now()) };
  return {
    run: { workspace: workspace.id, id, workflowId },
    pipeline: pipelineName(graph.pipeline),
    nodes: await nodesOf(setup, graph),
    timeout,
    searchable: await searchable,
    page: setup.consoleUrl && new URL(`/runs/${id}`, setup.consoleUrl).href,
  };
}

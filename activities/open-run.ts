import { setMaxListeners } from 'node:events';
import { timeoutOf } from '../core/base/duration';
import { FILE_STEP } from '../core/engine/graph-files/graph-file';
import { removeOldRecords } from '../core/engine/gc/old-records';
import { type CommonOptions, definitionOf } from '../core/engine/pipelines/definition';
import { optionsSet, type Policy, policyOf } from '../core/engine/pipelines/policy';
import { resolvePipeline } from '../core/engine/pipelines/resolve-pipeline';
import { type RunRecord, type RunRef, RunRecords } from '../core/engine/runs/records';
import type { GraphNode } from '../core/engine/steps/node';
import { assertPresent } from '../core/engine/workspace/state';
import { ownerIsDead } from '../core/engine/store/scratch';
import type { Store } from '../core/engine/store/store';
import { pipelineName, tellStart } from './chronicle';
import { type Execution, isOpen, QUIET_MS, statusOf } from './executions';
import { Context } from './sdk';
import { isSearchable } from './searchable';
import { findStep, type WorkerSetup } from './setup';
import { settleListed } from './unheard';

export interface RunRequest {
  id: string;
  options: unknown;
  /** The worker's steps that the graph uses. */
  steps: string[];
  /** Absent in a run that an earlier release began. */
  nodes?: Pick<GraphNode, 'step' | 'timeout'>[];
  /** What the workflow's code asks for, over what the options do. */
  policy?: Omit<CommonOptions, 'name'>;
}

export interface OpenedRun extends Pick<Policy, 'until' | 'timeout'> {
  run: RunRef;
  /** The names of the options that are set. */
  set: string[];
  /** The worker's steps that are one activity, and as `ACTIVITY:STEP` those of a graph file. */
  single: string[];
  /** Both are absent in a run that an earlier release began. */
  pipeline?: string;
  /** Whether the server has our search attributes. */
  searchable?: boolean;
}

export interface OpenedPipeline extends OpenedRun {
  name: string;
  graph: GraphNode[];
  maxBytes?: number;
  warnings: string[];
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
    const status = record && !record.process && (await statusOf(record));
    const isOver = status ? !isOpen(status) : Date.now() - (await records.lastWritten()) > QUIET_MS;
    if (isOver) await records.end(status === 'COMPLETED');
  }
}

async function begin(
  setup: WorkerSetup,
  id: string,
  { until, force, timeout }: Policy,
  facts: Pick<RunRecord, 'name' | 'workflowType'> & { options: object },
): Promise<Omit<OpenedRun, 'single'>> {
  const { workspace, definitions, log } = setup;
  const { info, client } = Context.current();
  const { workflowId, runId } = info.workflowExecution as Required<Execution>;
  const deadline = timeout && Date.now() + timeout.ms;
  const pipeline = pipelineName(String(facts.name));
  const [searchable] = await Promise.all([
    isSearchable(client),
    tellStart(setup, { id, workflowId, runId, pipeline, startedAt: new Date().toISOString() }),
    new RunRecords(workspace.store, id).begin({ workflowId, runId, ...facts, until, force, deadline }),
  ]);
  try {
    await removeOldRecords(
      workspace.store,
      definitions.map(({ retention }) => retention),
    );
    await endAbandoned(workspace.store, id);
    await settleListed(setup, { client, taskQueue: info.taskQueue }, id);
  } catch (error) {
    // Another run's record is no reason to fail this one.
    log.warn('Could not tidy the records of earlier runs', { error });
  }
  return {
    run: { workspace: workspace.id, id, workflowId },
    set: optionsSet(facts.options),
    until,
    timeout,
    pipeline,
    searchable,
  };
}

async function singleAmong(setup: WorkerSetup, names: string[]): Promise<string[]> {
  const steps = await Promise.all(names.map((name) => findStep(setup, name)));
  return steps.flatMap(({ name, single }) => (single ? name : []));
}

/** A host's own options mean what its steps make of them. So of these we read only what can mean nothing else. */
function commonOf({ name, until }: Record<string, unknown>, steps: string[]): Partial<CommonOptions> {
  return { name: typeof name === 'string' && name ? name : undefined, until: steps.find((step) => step === until) };
}

export async function openRun(setup: WorkerSetup, request: RunRequest): Promise<OpenedRun> {
  await assertPresent(setup.workspace);
  const { id, options: input, steps, nodes = steps.map((step) => ({ step, timeout: undefined })) } = request;
  const single = await singleAmong(setup, steps);
  for (const { timeout } of nodes) if (timeout !== undefined) timeoutOf(timeout);
  const names = nodes.map(({ step }) => step);
  const resolved = await definitionOf(setup.definitions, steps)?.resolveOptions(input, setup);
  const common = resolved ?? commonOf(input as Record<string, unknown>, names);
  const { workflowType } = Context.current().info;
  const opened = await begin(setup, id, policyOf({ ...common, ...request.policy }, names), {
    name: common.name ?? workflowType,
    workflowType: !resolved && common.name ? workflowType : undefined,
    options: resolved ?? (input as object),
  });
  return { ...opened, single };
}

export async function openPipeline(setup: WorkerSetup, id: string, input: unknown): Promise<OpenedPipeline> {
  await assertPresent(setup.workspace);
  const { workspace } = setup;
  const { name, nodes, policy, options, file, maxBytes, warnings } = await resolvePipeline(
    input,
    setup,
    workspace.location,
  );
  const opened = await begin(setup, id, policy, { name, options });
  if (file) await new RunRecords(workspace.store, id).saveGraph(file.graph);
  const included = nodes.flatMap(({ step, use }) => (use ? [] : step));
  const single = (file?.graph.steps ?? []).flatMap((step) =>
    step.forEach || step.use ? [] : `${FILE_STEP}:${step.name}`,
  );
  return {
    ...opened,
    single: [...(await singleAmong(setup, included)), ...single],
    name,
    graph: nodes,
    maxBytes,
    warnings,
  };
}

/** Writes a run's records again if they were lost. If not, it keeps the graph that it began with. */
export async function reopenPipeline(setup: WorkerSetup, id: string, input: unknown): Promise<void> {
  const records = new RunRecords(setup.workspace.store, id);
  if (!((await records.find()) && (await records.findGraph()))) await openPipeline(setup, id, input);
}

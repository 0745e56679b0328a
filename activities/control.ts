import { setMaxListeners } from 'node:events';
import type { WorkflowExecutionDescription } from '@temporalio/client';
import { InputError, nameOf } from '../core/base/errors';
import { removeOldRecords } from '../core/engine/gc/old-records';
import { definitionOf } from '../core/engine/pipelines/definition';
import { type RunRef, RunRecords } from '../core/engine/runs/records';
import { ownerIsDead } from '../core/engine/store/scratch';
import type { Store } from '../core/engine/store/store';
import type { Ticket } from '../workflows/gate';
import { GATE_WORKFLOW, gateId, REQUEST_SIGNAL } from '../workflows/names';
import { finalFailure } from './failures';
import { raiseFence } from './fence';
import { recordsOf, type WorkerSetup } from './setup';
import { Context } from './sdk';

/** A run that this server has never heard of may be another server's. It counts as ended once it is this quiet. */
const QUIET_MS = 24 * 3600_000;
/** Less than the time between a waiting session's requests. */
const STRANDED_MS = 5000;

interface Execution {
  workflowId: string;
  runId?: string;
}

export interface OpenedRun {
  run: RunRef;
  /** The names of the options that are set. */
  set: string[];
  /** The steps that are one activity. */
  single: string[];
  until?: string;
}

export interface ControlActivities {
  /** Checks a run's steps and options, and begins its records. */
  crosswindOpenRun(request: { id: string; options: unknown; steps: string[] }): Promise<OpenedRun>;
  crosswindCloseRun(run: RunRef, completed: boolean): Promise<void>;
  /** Starts the workspace's gate if need be, which a workflow can't do in one step with signalling it. */
  crosswindJoinQueue(run: RunRef, ticket: Ticket, isReminder: boolean): Promise<void>;
  /** Resolves to the session's epoch. */
  crosswindBeginSession(run: RunRef, ticket: Ticket): Promise<number>;
  crosswindIsRunning(execution: Execution): Promise<boolean>;
}

/** Undefined if the server doesn't know the workflow. */
async function describe({ workflowId, runId }: Execution): Promise<WorkflowExecutionDescription | undefined> {
  try {
    return await Context.current().client.workflow.getHandle(workflowId, runId).describe();
  } catch (error) {
    if (nameOf(error) === 'WorkflowNotFoundError') return undefined;
    throw error;
  }
}

const statusOf = async (execution: Execution): Promise<string | undefined> => (await describe(execution))?.status.name;
const isOpen = (status: string | undefined): boolean => status === 'RUNNING' || status === 'PAUSED';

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

/** A crash leaves the gate running. If the workspace then moves to another task queue, nobody serves that gate. */
async function endStrandedGate(workflowId: string): Promise<void> {
  const { client, info } = Context.current();
  const gate = await describe({ workflowId });
  const task = gate?.raw.pendingWorkflowTask;
  if (!task || gate.taskQueue === info.taskQueue) return;
  if (Date.now() - Number(task.scheduledTime?.seconds) * 1000 < STRANDED_MS) return;
  await client.workflow.getHandle(workflowId, gate.runId).terminate(`No worker serves ${gate.taskQueue}.`);
}

export function controlActivities(setup: WorkerSetup): ControlActivities {
  const { workspace } = setup;
  const explained =
    <Input extends unknown[], Output>(activity: (...input: Input) => Promise<Output>) =>
    (...input: Input): Promise<Output> =>
      activity(...input).catch((error: unknown) => Promise.reject(finalFailure(error, workspace.localFolder) ?? error));

  return {
    crosswindOpenRun: explained(async ({ id, options: input, steps }) => {
      const unknown = steps.find((name) => !setup.steps.some((step) => step.name === name));
      if (unknown) {
        throw new InputError(`This worker has no step ${unknown}.`, 'Give it to `new CrosswindPlugin({ steps })`.');
      }
      const resolved = await definitionOf(setup.definitions, steps)?.resolveOptions(input, setup);
      const options = resolved ?? (input as object);
      const { info, log } = Context.current();
      const { workflowId, runId } = info.workflowExecution as Required<Execution>;
      const name = resolved?.name ?? info.workflowType;
      await new RunRecords(workspace.store, id).begin({ workflowId, runId, name, options });
      try {
        await removeOldRecords(
          workspace.store,
          setup.definitions.map(({ retention }) => retention),
        );
        await endAbandoned(workspace.store, id);
      } catch (error) {
        // Another run's record is no reason to fail this one.
        log.warn('Could not tidy the records of earlier runs', { error });
      }
      return {
        run: { workspace: workspace.id, id, workflowId },
        set: Object.entries(options).flatMap(([name, value]) => ((value ?? false) === false ? [] : name)),
        single: setup.steps.flatMap(({ name, single }) => (single && steps.includes(name) ? name : [])),
        until: resolved?.until,
      };
    }),

    crosswindCloseRun: explained(async (run, completed) => recordsOf(workspace, run).end(completed)),

    crosswindJoinQueue: explained(async (run, ticket, isReminder) => {
      recordsOf(workspace, run);
      if (isReminder) await endStrandedGate(gateId(run.workspace));
      const { client, info } = Context.current();
      await client.workflow.signalWithStart(GATE_WORKFLOW, {
        workflowId: gateId(run.workspace),
        taskQueue: info.taskQueue,
        signal: REQUEST_SIGNAL,
        signalArgs: [ticket],
        staticSummary: "Lets one of the workspace's sessions work at a time",
      });
    }),

    crosswindBeginSession: explained(async (run, { runId, owner }) => {
      recordsOf(workspace, run);
      return raiseFence(workspace.store, runId, owner);
    }),

    crosswindIsRunning: async (execution) => isOpen(await statusOf(execution)),
  };
}

import { collectGarbage } from '../core/engine/gc/collect';
import type { RunRef } from '../core/engine/runs/records';
import type { Ticket } from '../workflows/gate';
import { GATE_WORKFLOW, gateId, REQUEST_SIGNAL } from '../workflows/names';
import { describe, type Execution, isOpen, statusOf } from './executions';
import { finalFailure } from './failures';
import { raiseFence } from './fence';
import {
  type OpenedPipeline,
  type OpenedRun,
  openPipeline,
  openRun,
  reopenPipeline,
  type RunRequest,
} from './open-run';
import { Context } from './sdk';
import { recordsOf, type WorkerSetup } from './setup';

/** Less than the time between a waiting session's requests. */
const STRANDED_MS = 5000;

export interface ControlActivities {
  /** Checks a run's steps and options, and begins its records. */
  crosswindOpenRun(request: RunRequest): Promise<OpenedRun>;
  /** The same for one of the worker's own pipelines, whose graph it reads and records. */
  crosswindOpenPipeline(id: string, input: unknown): Promise<OpenedPipeline>;
  crosswindReopenPipeline(id: string, input: unknown): Promise<void>;
  /** Frees disk space at a run's end. Resolves to warnings. */
  crosswindShrink(run: RunRef, maxBytes: number): Promise<string[]>;
  crosswindCloseRun(run: RunRef, completed: boolean): Promise<void>;
  /** Starts the workspace's gate if need be, which a workflow can't do in one step with signalling it. */
  crosswindJoinQueue(run: RunRef, ticket: Ticket, isReminder: boolean): Promise<void>;
  /** Resolves to the session's epoch. */
  crosswindBeginSession(run: RunRef, ticket: Ticket): Promise<number>;
  crosswindIsRunning(execution: Execution): Promise<boolean>;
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
    crosswindOpenRun: explained((request) => openRun(setup, request)),
    crosswindOpenPipeline: explained((id, input) => openPipeline(setup, id, input)),
    crosswindReopenPipeline: explained((id, input) => reopenPipeline(setup, id, input)),

    crosswindShrink: explained(async (run, maxBytes) => {
      const guard = { signal: Context.current().cancellationSignal, assertInSession: async (): Promise<void> => {} };
      const retentions = setup.definitions.map(({ retention }) => retention);
      const { name: only } = await recordsOf(workspace, run).run();
      const caller = { workflowId: run.workflowId, outputs: [] };
      return (await collectGarbage(workspace, { maxBytes, only, caller, guard, retentions })).warnings;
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

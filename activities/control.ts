import { collectGarbage } from '../core/engine/gc/collect';
import type { RunRef } from '../core/engine/runs/records';
import type { Ticket } from '../workflows/gate';
import { GATE_WORKFLOW, gateId, REQUEST_SIGNAL } from '../workflows/names';
import { type ClosedRun, closeRun, type Closing } from './close-run';
import { type Execution, isOpen, statusOf } from './executions';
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
import { endStrandedGate } from './stranded-gate';

export interface ControlActivities {
  /** Checks a run's steps and options, and begins its records. */
  crosswindOpenRun(request: RunRequest): Promise<OpenedRun>;
  /** The same for one of the worker's own pipelines, whose graph it reads and records. */
  crosswindOpenPipeline(id: string, input: unknown): Promise<OpenedPipeline>;
  crosswindReopenPipeline(id: string, input: unknown): Promise<void>;
  /** Frees disk space at a run's end. Resolves to warnings. */
  crosswindShrink(run: RunRef, maxBytes: number): Promise<string[]>;
  /** Logs and records how a run ended, whether or not it got as far as to open. */
  crosswindCloseRun(closing: Closing): Promise<ClosedRun>;
  /** Starts the workspace's gate if need be, which a workflow can't do in one step with signalling it. */
  crosswindJoinQueue(run: RunRef, ticket: Ticket, isReminder: boolean): Promise<void>;
  /** Resolves to the session's epoch. */
  crosswindBeginSession(run: RunRef, ticket: Ticket): Promise<number>;
  crosswindIsRunning(execution: Execution): Promise<boolean>;
}

export function controlActivities(setup: WorkerSetup): ControlActivities {
  const { workspace } = setup;
  let hasMetGate = false;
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

    crosswindCloseRun: explained((closing) => closeRun(setup, closing)),

    crosswindJoinQueue: explained(async (run, ticket, isReminder) => {
      recordsOf(workspace, run);
      if (isReminder || !hasMetGate) await endStrandedGate(gateId(run.workspace));
      hasMetGate = true;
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

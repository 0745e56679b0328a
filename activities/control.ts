import { collectGarbage } from '../core/engine/gc/collect';
import type { RunNotice } from '../core/engine/history/entry';
import { resultOfRun, type RunResult, type Unrecorded } from '../core/engine/pipelines/result';
import { type Answer, Approvals } from '../core/engine/runs/approvals';
import type { RunRef } from '../core/engine/runs/records';
import type { Ticket } from '../workflows/gate';
import { GATE_WORKFLOW, gateId, REQUEST_SIGNAL } from '../workflows/names';
import { askPeople, handOver } from './approvals';
import { type ClosedRun, closeRun, type Closing } from './close-run';
import { wasUpgraded } from './endings';
import { type Execution, isOpen, lastSignaller, statusOf } from './executions';
import { finalFailure } from './failures';
import { raiseFence } from './fence';
import { type OpenedRun, type Opening, openRun } from './open-run';
import { Context } from './sdk';
import { recordsOf, type WorkerSetup } from './setup';
import { endStrandedGate } from './stranded-gate';

export interface ControlActivities {
  crosswindOpenRun(opening: Opening): Promise<OpenedRun>;
  /** Frees disk space, if the run was asked to, and makes its result. */
  crosswindResult(run: RunRef, ended: string[], unrecorded: Unrecorded[]): Promise<RunResult>;
  /** Logs and records how a run ended, whether or not it got as far as to open. */
  crosswindCloseRun(closing: Closing): Promise<ClosedRun>;
  crosswindAsk(run: RunRef): Promise<RunNotice[]>;
  crosswindAnswer(run: RunRef, answer: Answer, at: string): Promise<void>;
  crosswindHandOver(run: RunRef, to: Required<Execution>): Promise<void>;
  /** Starts the workspace's gate if need be, which a workflow can't do in one step with signalling it. */
  crosswindJoinQueue(run: RunRef, ticket: Ticket, isReminder: boolean): Promise<void>;
  /** Resolves to the session's epoch. */
  crosswindBeginSession(run: RunRef, ticket: Ticket): Promise<number>;
  crosswindIsRunning(execution: Execution): Promise<boolean>;
  /** Whether a workflow was terminated to be started again. Hosts' histories have this one's name. */
  crosswindWasUpgraded(execution: Execution): Promise<boolean>;
}

async function shrink({ workspace, definitions }: WorkerSetup, run: RunRef): Promise<string[]> {
  const { name: only, maxBytes } = await recordsOf(workspace, run).run();
  if (maxBytes === undefined) return [];
  const guard = { signal: Context.current().cancellationSignal, assertInSession: async (): Promise<void> => {} };
  const request = {
    maxBytes,
    only,
    guard,
    caller: { workflowId: run.workflowId, outputs: [] },
    retentions: definitions.map(({ retention }) => retention),
  };
  return collectGarbage(workspace, request).then(
    ({ warnings }) => warnings,
    () => ['Disk space could not be freed after the run.'],
  );
}

export function controlActivities(setup: WorkerSetup): ControlActivities {
  const { workspace } = setup;
  let hasMetGate = false;
  const explained =
    <Input extends unknown[], Output>(activity: (...input: Input) => Promise<Output>) =>
    (...input: Input): Promise<Output> =>
      activity(...input).catch((error: unknown) => Promise.reject(finalFailure(error, workspace.localFolder) ?? error));

  return {
    crosswindOpenRun: explained((opening) => openRun(setup, opening)),
    crosswindResult: explained(async (run, ended, unrecorded) =>
      resultOfRun(recordsOf(workspace, run), ended, unrecorded, await shrink(setup, run)),
    ),
    crosswindCloseRun: explained((closing) => closeRun(setup, closing)),
    crosswindAsk: explained((run) => askPeople(setup, run)),
    crosswindAnswer: explained(async (run, answer, at) => {
      const by = answer.by ?? (await lastSignaller());
      await new Approvals(recordsOf(workspace, run)).decide({ ...answer, by }, at);
    }),
    crosswindHandOver: explained((run, to) => handOver(setup, run, to)),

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
        // It outlives every run, so it must not stay pinned to workers that are retired.
        ...(setup.isVersioned && { versioningOverride: 'AUTO_UPGRADE' }),
      });
    }),

    crosswindBeginSession: explained(async (run, ticket) => {
      recordsOf(workspace, run);
      return raiseFence(workspace.store, ticket.runId, ticket.owner, async () => isOpen(await statusOf(ticket)));
    }),

    crosswindIsRunning: async (execution) => isOpen(await statusOf(execution)),
    crosswindWasUpgraded: (execution) => wasUpgraded(Context.current().client, execution),
  };
}

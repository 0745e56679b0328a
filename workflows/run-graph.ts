import {
  ChildWorkflowFailure,
  executeChild,
  setHandler,
  TerminatedFailure,
  uuid4,
  workflowInfo,
} from '@temporalio/workflow';
import type { RunRequest } from '../activities/open-run';
import type { CodePolicy } from '../core/engine/pipelines/resolve-run';
import type { RunResult } from '../core/engine/pipelines/result';
import type { StepReport } from '../core/engine/steps/step';
import { control } from './control';
import { plainFailure } from './failures';
import type { Graph } from './graph';
import { RUN_WORKFLOW, RUN_WORKFLOWS } from './names';
import { crosswindRun } from './run';
import { progressQuery } from './tracker';

export interface GraphResult {
  workflowId: string;
  /** One for each step that ran, in the graph's order. */
  steps: StepReport[];
  warnings: string[];
}

/** How far a run goes, what it builds again and how long it may take. */
export interface RunPolicy extends CodePolicy {
  /** The step to stop after. Only it and those that it follows run. */
  until?: string;
  /** Steps, or parts as `STEP:LABEL`, to build again though they are cached. */
  force?: readonly string[];
  /** Of the whole run, such as `2h`, its waits for the workspace included. */
  timeout?: string;
}

/**
 * A host's workflow leaves the run to a child, which an upgrade may end and this then starts again.
 * Hosts' histories hold these commands, so they must never change. test/runner/histories-host guards that.
 */
async function runInChild(request: RunRequest): Promise<RunResult> {
  const { workflowId } = workflowInfo();
  // Not from the run id, which differs when a workflow that was reset replays this.
  const delegate = `${workflowId}-crosswind-${uuid4().slice(0, 8)}`;
  setHandler(progressQuery, () => ({ steps: [], sessions: [], delegate }));
  for (;;) {
    try {
      return await executeChild<typeof crosswindRun>(RUN_WORKFLOW, {
        workflowId: delegate,
        args: [{ request, workflowId }],
        parentClosePolicy: 'REQUEST_CANCEL',
      });
    } catch (error) {
      const ended =
        error instanceof ChildWorkflowFailure && error.cause instanceof TerminatedFailure ? error.execution : undefined;
      if (!ended || !(await control.crosswindWasUpgraded({ workflowId: ended.workflowId!, runId: ended.runId! })))
        throw plainFailure(error, 'The run');
    }
  }
}

/** Runs here if this workflow is one of ours, and else in one that is. */
export const startRun = (request: RunRequest): Promise<RunResult> =>
  RUN_WORKFLOWS.includes(workflowInfo().workflowType) ? crosswindRun({ request }) : runInChild(request);

/**
 * Runs a graph from within a workflow: branches side by side, sessions one at a time, cached parts not at all.
 * @param options What the steps receive. A graph with any of Crosswind's steps takes the options of `trainDelayModel`.
 *   In any graph, `name` tells gc which runs belong together.
 * @returns The steps' reports and warnings, and the fields of their summaries.
 */
export function runGraph<Summary extends object = Record<string, unknown>, Name extends string = string>(
  graph: Graph<Name>,
  options: object = {},
  policy: RunPolicy = {},
): Promise<GraphResult & Summary> {
  return startRun({ kind: 'graph', graph, options, policy, workflowType: workflowInfo().workflowType }) as Promise<
    GraphResult & Summary
  >;
}

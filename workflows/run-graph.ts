import { CancellationScope, workflowInfo } from '@temporalio/workflow';
import type { OpenedRun } from '../activities/control';
import type { Finished } from '../core/engine/runner/step-call';
import type { RunRef } from '../core/engine/runs/records';
import type { StepReport } from '../core/engine/steps/step';
import { control } from './control';
import { counted, plainText } from './details';
import { plainFailure } from './failures';
import { type Graph, orderGraph, sliceGraph, withoutSteps } from './graph';
import { runStages } from './stages';
import { Tracker } from './tracker';

export interface GraphResult {
  workflowId: string;
  /** One for each step that ran, in the graph's order. */
  steps: StepReport[];
  warnings: string[];
}

/** How many graphs this workflow has begun. Each workflow has its own copy of a module. */
let graphsBegun = 0;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function resultOf(finished: Finished[]): GraphResult {
  const merged: Record<string, unknown> = {};
  for (const [field, value] of finished.flatMap(({ summary }) => Object.entries(summary ?? {}))) {
    const earlier = merged[field];
    merged[field] = isRecord(earlier) && isRecord(value) ? { ...earlier, ...value } : value;
  }
  const steps = finished.map(({ report }) => report);
  const warnings = [...new Set(finished.flatMap((each) => each.warnings))];
  return { ...merged, workflowId: workflowInfo().workflowId, steps, warnings };
}

/** `runGraph`, with a sentence of the caller's on how the run ended. */
export async function runAndTell<Result extends GraphResult>(
  graph: Graph,
  options: unknown,
  tell: (result: Result) => string,
): Promise<Result> {
  const tracker = new Tracker();
  let run: RunRef | undefined;
  let completed = false;
  try {
    const nodes = orderGraph(graph);
    const { runId } = workflowInfo();
    const id = ++graphsBegun === 1 ? runId : `${runId}-${graphsBegun}`;
    const request = { id, options: options ?? {}, steps: nodes.map(({ step }) => step) };
    const open = (): Promise<OpenedRun> => control.crosswindOpenRun(request);
    const opened = await open();
    run = opened.run;
    const wanted = opened.until === undefined ? nodes : orderGraph(sliceGraph(graph, opened.until));
    const off = wanted.filter(({ when }) => when !== undefined && !opened.set.includes(when)).map(({ step }) => step);
    const result = resultOf(await runStages(withoutSteps(wanted, off), { run, single: opened.single }, tracker, open));
    const { warnings } = result;
    const warned = warnings.length ? ` The result has ${counted(warnings.length, 'warning')}.` : '';
    tracker.end(`**Done.** ${plainText(tell(result as Result))}${warned}`);
    completed = true;
    return result as Result;
  } catch (error) {
    const failure = plainFailure(error, 'The run');
    tracker.endWith(failure);
    throw failure;
  } finally {
    const close = async (): Promise<void> => run && control.crosswindCloseRun(run, completed);
    // The next run closes a record that was left open.
    await CancellationScope.nonCancellable(close).catch(() => undefined);
  }
}

/**
 * Runs a graph from within a workflow: branches side by side, sessions one at a time, cached parts not at all.
 * @param options What the steps receive. A graph with any of Crosswind's steps takes the options of `trainDelayModel`.
 * @returns The steps' reports and warnings, and the fields of their summaries.
 */
export function runGraph<Summary extends object = Record<string, unknown>, Name extends string = string>(
  graph: Graph<Name>,
  options: object = {},
): Promise<GraphResult & Summary> {
  return runAndTell<GraphResult & Summary>(graph, options, ({ steps }) => `Ran ${counted(steps.length, 'step')}.`);
}

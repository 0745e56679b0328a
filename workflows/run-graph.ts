import { ApplicationFailure, CancellationScope, isCancellation, workflowInfo } from '@temporalio/workflow';
import type { Closing } from '../activities/close-run';
import type { OpenedPipeline, OpenedRun } from '../activities/open-run';
import type { Finished } from '../core/engine/runner/step-call';
import type { StepReport } from '../core/engine/steps/step';
import { control } from './control';
import { counted } from './details';
import { tellEnd, tellStart, type Told, toldOfFailure } from './ending';
import { plainFailure } from './failures';
import { type Graph, orderGraph, stepsToRun } from './graph';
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

function resultOf(finished: Finished[], more: string[]): GraphResult {
  const merged: Record<string, unknown> = {};
  for (const [field, value] of finished.flatMap(({ summary }) => Object.entries(summary ?? {}))) {
    const earlier = merged[field];
    merged[field] = isRecord(earlier) && isRecord(value) ? { ...earlier, ...value } : value;
  }
  const steps = finished.map(({ report }) => report);
  const warnings = [...new Set([...finished.flatMap((each) => each.warnings), ...more])];
  return { ...merged, workflowId: workflowInfo().workflowId, steps, warnings };
}

/** How far a run goes, what it builds again and how long it may take. */
export interface RunPolicy {
  /** The step to stop after. Only it and those that it follows run. */
  until?: string;
  /** Steps to build again though they are cached. */
  force?: readonly string[];
  /** Of the whole run, such as `2h`, its waits for the workspace included. */
  timeout?: string;
}

/** Where a run's graph comes from. */
export interface Source {
  /** What the run was started with, unchecked. Its `name` tells whose run it was, should it fail to open. */
  input: unknown;
  open(id: string): Promise<OpenedRun & Pick<Partial<OpenedPipeline>, 'maxBytes' | 'warnings'> & { graph: Graph }>;
  /** Writes the run's own records again, which may be among the things lost. */
  reopen(id: string): Promise<unknown>;
}

/** A graph that the workflow's code holds. */
export function graphInCode(graph: Graph, options: unknown, { force, ...policy }: RunPolicy = {}): Source {
  const open: Source['open'] = async (id) => {
    const ordered = orderGraph(graph);
    const opened = await control.crosswindOpenRun({
      id,
      options: options ?? {},
      steps: ordered.map(({ step, use }) => use ?? step),
      nodes: ordered.map(({ step, timeout }) => ({ step, timeout })),
      policy: { ...policy, force: force?.join(',') },
    });
    return { ...opened, graph };
  };
  return { input: options, open, reopen: open };
}

async function inTime<T>(timeout: OpenedRun['timeout'], work: () => Promise<T>): Promise<T> {
  if (!timeout) return work();
  const outer = CancellationScope.current();
  try {
    return await CancellationScope.withTimeout(timeout.ms, work);
  } catch (error) {
    if (!isCancellation(error) || outer.consideredCancelled) throw error;
    throw ApplicationFailure.nonRetryable(
      `The run timed out after ${timeout.text}. Finished parts are kept.`,
      'MachineError',
    );
  }
}

/** What any run can say of itself. */
export function plainOutcome({ steps }: GraphResult): string {
  const named = (state: StepReport['state']): string[] =>
    steps.flatMap((report) => (report.state === state ? report.step : []));
  const [done, failed, skipped] = [named(undefined), named('failed'), named('skipped')];
  const trouble = failed.length
    ? ` ${failed.join(', ')} failed${skipped.length ? `, so ${skipped.join(', ')} did not run` : ''}.`
    : '';
  return `Ran ${counted(done.length, 'step')}.${trouble}`;
}

function toldOfResult(result: GraphResult, sentence: string): Told {
  const { steps, warnings, files, outputs } = result as GraphResult & Record<string, unknown>;
  // A sentence can name the steps that failed, but only these say why.
  const causes = steps.flatMap(({ error }) => error ?? []);
  const places = [files, outputs].filter(isRecord).flatMap((named) => Object.entries(named));
  const paths = places.filter((place): place is [string, string] => typeof place[1] === 'string');
  return { status: 'completed', outcome: [sentence, ...causes].join(' '), warnings, files: Object.fromEntries(paths) };
}

/** Runs a graph, and ends with a sentence of the caller's on how that went. */
export async function runAndTell<Result extends GraphResult>(
  source: Source,
  tell: (result: Result) => string,
): Promise<Result> {
  const tracker = new Tracker();
  const { runId } = workflowInfo();
  const id = ++graphsBegun === 1 ? runId : `${runId}-${graphsBegun}`;
  const name = isRecord(source.input) ? source.input.name : undefined;
  const begun: Omit<Closing, 'ending'> = { id, startedAt: new Date().toISOString(), name };
  let result: Result;
  let told: Told;
  try {
    const opened = await source.open(id);
    const { run, pipeline } = opened;
    Object.assign(begun, { run, pipeline });
    tellStart(opened, id === runId);
    const [nodes, setting] = [stepsToRun(opened.graph, opened.until, opened.set), { run, single: opened.single }];
    const finished = await inTime(opened.timeout, () => runStages(nodes, setting, tracker, () => source.reopen(id)));
    const unshrunk = (): string[] => ['Disk space could not be freed after the run.'];
    const shrunk =
      opened.maxBytes === undefined ? [] : await control.crosswindShrink(run, opened.maxBytes).catch(unshrunk);
    result = resultOf(finished, [...(opened.warnings ?? []), ...shrunk]) as Result;
    told = toldOfResult(result, tell(result));
  } catch (error) {
    const failure = plainFailure(error, 'The run');
    await tellEnd(begun, toldOfFailure(failure), tracker);
    throw failure;
  }
  await tellEnd(begun, told, tracker);
  return result;
}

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
  return runAndTell<GraphResult & Summary>(graphInCode(graph, options, policy), plainOutcome);
}

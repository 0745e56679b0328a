// Every run opens this way: from a graph, its options and what was asked, to all that its records will hold.
import { InputError } from '../../base/errors';
import { isRecord } from '../../base/json';
import type { GraphFile, StepSpec } from '../graph-files/graph-file';
import { templatesOf, widened } from '../graph-files/templates';
import { needsOf, orderGraph, withAncestors, withoutSteps } from '../graph/order';
import type { RunRecord } from '../runs/records';
import { GRAPH_FORMAT, type RunGraph } from '../runs/run-graph';
import type { GraphNode } from '../steps/node';
import type { SomeStep } from '../steps/step';
import { Confinement } from '../store/confinement';
import { resolvePattern } from '../store/pattern';
import { definitionOf, type PipelineDefinition, type WorkerConfig } from './definition';
import { type Asked, type Policy, policyOf } from './policy';

export interface Host extends WorkerConfig {
  definitions: readonly PipelineDefinition[];
}

export interface ResolvedRun extends Pick<RunRecord, 'workflowType' | 'maxBytes'> {
  name: string;
  graph: RunGraph;
  policy: Policy;
  /** What its steps in code receive. */
  options: object;
  definition?: PipelineDefinition;
  /** The path of its graph file. */
  file?: string;
}

/** A graph, wherever it came from. */
export interface Source {
  name: string;
  /** The steps that have activities of their own. */
  plain: readonly GraphNode[];
  parted: Pick<GraphFile, 'steps' | 'dates'>;
  /** All steps, as they were listed. */
  listed: string[];
  params: Record<string, string>;
  timeZone?: string;
  options: object;
  asked: Asked;
  definition?: PipelineDefinition;
  file?: string;
}

async function checkDates(
  { parted: { dates }, timeZone = 'UTC', name }: Source,
  range: string | undefined,
): Promise<void> {
  if (!dates && range !== undefined) throw new InputError(`${name} has no dates to choose from.`, 'Leave --dates out.');
  if (!dates) return;
  const calendar = await import('../graph-files/dates');
  // The dates themselves are listed where they are used.
  if (range === undefined) calendar.checkCalendar(dates, timeZone, Date.now());
  else calendar.rangeOf(range, calendar.datesOf(dates, timeZone, Date.now()), timeZone);
}

export async function resolveSource(source: Source): Promise<ResolvedRun> {
  const { name, plain, parted, listed, params, timeZone = 'UTC', options, definition, file } = source;
  const policy = policyOf(
    source.asked,
    listed,
    parted.steps.map(({ step }) => step),
  );
  await checkDates(source, policy.dates);
  const [isStep, place] = [(step: string) => place.has(step), new Map(listed.map((step, at) => [step, at]))];
  const all = [
    ...plain.map(
      ({ step, use = step, session, attempts, retryDelay, timeout, taskQueue, onFailure, options: own, ...node }) => {
        return {
          step,
          needs: needsOf({ step, needs: node.needs }, isStep),
          activity: use,
          session,
          attempts,
          retryDelay,
          timeout,
          taskQueue,
          onFailure,
          options: own,
        };
      },
    ),
    ...parted.steps.map(({ step, needs, session, taskQueue }) => ({
      step,
      needs: needsOf({ step, needs }, isStep),
      session,
      taskQueue,
    })),
  ];
  let nodes: RunGraph['nodes'] = orderGraph(all.sort((a, b) => place.get(a.step)! - place.get(b.step)!));
  if (policy.until !== undefined) nodes = withAncestors(nodes, [policy.until]);
  if (policy.dates !== undefined)
    nodes = withAncestors(
      nodes,
      parted.steps.flatMap(({ step, isDated }) => (isDated ? step : [])),
    );
  const isSet = (option: string): boolean => ((options as Record<string, unknown>)[option] ?? false) !== false;
  const off = new Set(plain.flatMap(({ step, when }) => (when === undefined || isSet(when) ? [] : step)));
  nodes = withoutSteps(nodes, ({ step }) => off.has(step));
  const steps = parted.steps.map((spec) => ({ ...spec, needs: spec.needs.filter(({ step }) => !off.has(step)) }));
  const graph: RunGraph = {
    format: GRAPH_FORMAT,
    pipeline: name,
    isFile: file !== undefined,
    definition: definition?.name,
    params,
    dates: parted.dates,
    timeZone,
    nodes,
    listed,
    steps,
  };
  return { name, graph, policy, options, definition, file };
}

/** What a workflow's code asks for beside its graph. */
export interface CodePolicy extends Omit<Asked, 'dates'> {
  /** The graph's dates, as in a graph file, and with `timeZone`. `only` is a range such as `2026-01-01..2026-01-31`. */
  dates?: {
    every: 'hour' | 'day' | 'week' | 'month';
    from: string;
    to?: string;
    lateAfter?: string;
    timeZone?: string;
    only?: string;
  };
}

export interface CodeRequest {
  graph: readonly GraphNode[];
  options?: unknown;
  policy?: CodePolicy;
  /** The type of the workflow whose code it is. */
  workflowType: string;
}

/** Any client can send a graph as `runGraph`'s input, so its paths are confined as options are. */
async function checkPaths(steps: readonly StepSpec[], { folder, untrusted }: Host): Promise<void> {
  const confinement = new Confinement(folder, untrusted?.roots);
  for (const template of steps.flatMap(templatesOf).filter((each) => !each.startsWith('!')))
    await confinement.checkFiles(resolvePattern(folder, widened(template)));
}

/** A graph that a workflow's code holds. Its steps must be the worker's. */
export async function resolveCodeGraph(
  request: CodeRequest,
  host: Host,
  findStep: (name: string) => Promise<SomeStep<never>>,
): Promise<ResolvedRun> {
  const { graph, options: input = {}, policy: { dates, ...asked } = {}, workflowType } = request;
  const { timeZone, only, ...calendar } = dates ?? {};
  const definition = definitionOf(
    host.definitions,
    Array.isArray(graph) ? graph.map((node: GraphNode | null) => node?.use ?? node?.step ?? '') : [],
  );
  // A definition's own graph needs no check, and the parser is slow to load.
  const isShipped = JSON.stringify(graph) === JSON.stringify(definition?.graph) && !dates;
  const parted = isShipped
    ? { steps: [] }
    : (await import('../graph-files/read-code-graph')).readCodeGraph(graph, dates && calendar);
  if (host.untrusted) await checkPaths(parted.steps, host);
  const partedSteps = new Set(parted.steps.map(({ step }) => step));
  const plain = graph.filter(({ step }) => !partedSteps.has(step));
  for (const { step, use = step, options, when, if: condition } of graph) {
    for (const name of [use, condition].filter((each) => each !== undefined)) await findStep(name);
    // They would go unchecked, and a result would record the run's options, not those that made it.
    if (definitionOf(host.definitions, [use]) && (options || partedSteps.has(step)))
      throw new InputError(
        `The step ${use} takes no options of its own, and none of a graph file's keys.`,
        'Give options to the whole run.',
      );
    if (when !== undefined && partedSteps.has(step))
      throw new InputError(`${step} can't have both \`when\` and a graph file's keys.`, 'Use `if` in place of `when`.');
  }
  const resolved = await definition?.resolveOptions(input ?? {}, host);
  const listed = orderGraph(graph).map(({ step }) => step);
  // A host's own options mean what its steps make of them. So of these we read only what can mean nothing else.
  const { name: given, until } = isRecord(input) ? input : {};
  const common = resolved ?? {
    name: typeof given === 'string' && given ? given : undefined,
    until: listed.find((step) => step === until),
  };
  const source = { name: common.name ?? workflowType, plain, parted, listed, params: {}, timeZone, definition };
  const run = await resolveSource({
    ...source,
    options: resolved ?? (input as object | null) ?? {},
    asked: { ...common, ...asked, dates: only },
  });
  return { ...run, workflowType: !resolved && common.name ? workflowType : undefined };
}

import { InputError } from '../../base/errors';
import { isRecord } from '../../base/json';
import { entryOfValue } from '../../base/yaml-document';
import { NAME, NAME_REMEDY, needsOf, orderGraph } from '../graph/order';
import type { GraphNode, Placement } from '../steps/node';
import type { GraphFile } from './graph-file';
import { linkSteps, type ReadStep } from './link-steps';
import { calendarOf } from './read-graph';
import { readStepKeys, STEP_KEYS } from './step-keys';
import type { Scope } from './values';

/** These would let a workflow's input choose a command, or a variable of the worker's. */
const ONLY_IN_FILES = ['run', 'params', 'env', 'secrets', 'trace'];
const PLACEMENT: (keyof Placement | 'needs')[] = [
  'needs',
  'session',
  'attempts',
  'retryDelay',
  'timeout',
  'taskQueue',
  'onFailure',
];

/** Checks a graph that a workflow's code holds. Its steps that have a graph file's keys become such steps. */
export function readCodeGraph(graph: readonly GraphNode[], dates: unknown): GraphFile {
  if (!Array.isArray(graph as unknown) || graph.some((node) => !isRecord(node)))
    throw new InputError('The graph is not a list of steps.', "Give, for example, [{ step: 'a' }].");
  const nodes: GraphNode[] = orderGraph(graph);
  const scope: Scope = { steps: new Set(nodes.map(({ step }) => step)), params: [], mayBePath: () => true };
  const steps: ReadStep[] = [];
  const others: { step: string; needs: string[] }[] = [];
  for (const node of nodes) {
    const { step, use = step, options, needs = [] } = node;
    const place = { file: `The step ${step}` };
    const given = Object.entries(node).filter(
      ([key, value]) => key !== 'use' && Object.hasOwn(STEP_KEYS, key) && value !== undefined,
    );
    const forbidden = given.find(([key]) => ONLY_IN_FILES.includes(key));
    if (forbidden) throw new InputError(`Only a graph file's step takes ${forbidden[0]}.`, 'Remove it.', place);
    // A file's empty key counts as left out, but a workflow is handed these values as they are.
    const empty = given.find(([, value]) => value === '' || value === null);
    if (empty)
      throw new InputError(
        `${empty[0]} can't be ${JSON.stringify(empty[1])}.`,
        'Give a value, or leave it out.',
        place,
      );
    if (typeof use !== 'string' || !NAME.test(use))
      throw new InputError(`${JSON.stringify(use)} can't name a step.`, NAME_REMEDY, place);
    const keys = readStepKeys(entryOfValue(Object.fromEntries(given), place.file), scope, (name) => name);
    const isPlain =
      given.every(([key]) => PLACEMENT.some((each) => each === key)) && needs.every((need) => typeof need === 'string');
    if (isPlain) others.push({ step, needs: needsOf(node, (name) => scope.steps.has(name)) });
    else steps.push({ step, place, ...keys, attempts: keys.attempts ?? 5, code: { use, options } });
  }
  const calendar = dates === undefined ? undefined : calendarOf(entryOfValue(dates, 'The dates'), scope, 'lateAfter');
  const undated = !calendar && steps.find(({ forEach }) => forEach && 'glob' in forEach && forEach.glob === 'dates');
  if (undated)
    throw new InputError(
      'It is for each of the dates, but the graph has none.',
      'Give the run `dates`.',
      undated.place,
    );
  return { params: {}, dates: calendar, steps: linkSteps(steps, others, { params: {}, dates: calendar }) };
}

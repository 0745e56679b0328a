// This folder is deterministic and imports nothing of Node's, so that workflows can run it too.
import { InputError, type Place } from '../../base/errors';
import { formatCount, someOf } from '../../base/wording';
import type { GraphNode } from '../steps/node';

/** These keep a run's graph, and its result, within one of Temporal's payloads. */
export const MOST_STEPS = 3000;
const MOST_NEEDS = 20_000;

export const NAME = /^[A-Za-z][\w-]{0,63}$/;
export const NAME_REMEDY = 'Use a letter, then up to 63 letters, digits, hyphens and underscores.';

export type Linked = Pick<GraphNode, 'step' | 'needs' | 'forEach'> & { place?: Place };

/** The other steps that a step follows directly. A window on its own past is no such link. */
export function needsOf({ step, needs = [], forEach }: Linked, isStep: (name: string) => boolean): string[] {
  const named = needs.flatMap((need) =>
    typeof need === 'string' ? need : need.step === step && need.window ? [] : need.step,
  );
  const source = typeof forEach === 'object' ? forEach.step : forEach;
  return [...new Set(source && (typeof forEach === 'object' || isStep(source)) ? [source, ...named] : named)];
}

export function refuseTooMany(count: number, most: number, things: string, remedy: string, place?: Place): void {
  if (count > most)
    throw new InputError(
      `There are ${formatCount(count)} ${things}, and the limit is ${formatCount(most)}.`,
      remedy,
      place,
    );
}

/** Puts each step after those that it needs, and otherwise keeps the order. Refuses a graph that can't run. */
export function orderGraph<Node extends Linked>(graph: readonly Node[]): Node[] {
  refuseTooMany(
    graph.length,
    MOST_STEPS,
    'steps in the graph',
    'Make steps that are alike the parts of one, with for-each or matrix.',
  );
  const byName = new Map<string, Node>();
  for (const node of graph) {
    if (typeof node.step !== 'string' || !NAME.test(node.step))
      throw new InputError(`${JSON.stringify(node.step)} can't name a step.`, NAME_REMEDY, node.place);
    if (byName.has(node.step)) {
      const remedy = "Give each a name of its own, and name the worker's step with `use`.";
      throw new InputError(`The graph has the step ${node.step} twice.`, remedy, node.place);
    }
    byName.set(node.step, node);
  }
  const needs = new Map(graph.map((node) => [node, needsOf(node, (name) => byName.has(name))]));
  const links = [...needs.values()].reduce((sum, { length }) => sum + length, 0);
  refuseTooMany(
    links,
    MOST_NEEDS,
    'needs in the graph',
    'Make steps that are alike the parts of one, with for-each or matrix.',
  );

  const ordered = new Set<Node>();
  // With a stack of its own, since a chain may be thousands of steps long.
  for (const first of graph) {
    const path = new Map<Node, Iterator<string>>();
    const stack = ordered.has(first) ? [] : [first];
    while (stack.length) {
      const node = stack[stack.length - 1];
      if (!path.has(node)) path.set(node, needs.get(node)!.values());
      const next = path.get(node)!.next();
      if (next.done) {
        ordered.add(stack.pop()!);
        continue;
      }
      const needed = byName.get(next.value);
      if (!needed) {
        const problem = `The step ${node.step} needs ${next.value}, which is not in the graph.`;
        throw new InputError(problem, 'Add it, or remove the need.', node.place);
      }
      if (ordered.has(needed)) continue;
      if (path.has(needed)) {
        const cycle = [...stack.slice(stack.indexOf(needed)), needed].map(({ step }) => step).join(' needs ');
        throw new InputError(`The graph has a cycle: ${cycle}.`, 'Remove one of those needs.', needed.place);
      }
      stack.push(needed);
    }
  }
  return [...ordered];
}

/** These steps and all that they follow, in the order of `ordered`. */
export function withAncestors<Node extends Linked>(ordered: readonly Node[], steps: Iterable<string>): Node[] {
  const [wanted, all] = [new Set(steps), new Set(ordered.map(({ step }) => step))];
  for (let at = ordered.length - 1; at >= 0; at--)
    if (wanted.has(ordered[at].step))
      for (const need of needsOf(ordered[at], (name) => all.has(name))) wanted.add(need);
  return ordered.filter(({ step }) => wanted.has(step));
}

/** The part of a graph that ends with the step `until`: that step and all that it follows. */
export function sliceGraph<Node extends Linked>(graph: readonly Node[], until: string): Node[] {
  const kept = new Set(withAncestors(orderGraph(graph), [until]));
  if (kept.size) return graph.filter((node) => kept.has(node));
  throw new InputError(
    `The graph has no step ${until}.`,
    `Stop at one of ${someOf(
      graph.map(({ step }) => step),
      30,
    )}.`,
  );
}

/** Leaves steps out. What followed them still follows all that they did. */
export function withoutSteps<Node extends { step: string; needs: string[] }>(
  ordered: readonly Node[],
  isLeftOut: (node: Node) => boolean,
): Node[] {
  const standIns = new Map<string, string[]>();
  return ordered.flatMap((node) => {
    const needs = [...new Set(node.needs.flatMap((need) => standIns.get(need) ?? need))];
    if (isLeftOut(node)) standIns.set(node.step, needs);
    return standIns.has(node.step) ? [] : { ...node, needs };
  });
}

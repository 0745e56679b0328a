import type { GraphNode, OrderedNode } from '../core/engine/steps/node';
import { inputFailure } from './failures';

export type Graph<Name extends string = string> = readonly GraphNode<Name>[];

/** Steps that are started as one: a session's, or a single step that has no session. */
export interface Stage {
  session?: string;
  nodes: OrderedNode[];
}

const NAME = /^[A-Za-z][\w-]{0,63}$/;

function checkNode(
  { step, use, session, attempts, taskQueue, onFailure }: GraphNode,
  position: number,
  graph: Graph,
): void {
  const bad = [step, use ?? step, session ?? 'none'].filter((name) => typeof name !== 'string' || !NAME.test(name));
  if (bad.length) {
    throw inputFailure(
      `${JSON.stringify(bad[0])} can't name a step or a session. Use a letter, then up to 63 letters, digits, hyphens and underscores.`,
    );
  }
  if (graph.findIndex((node) => node.step === step) !== position) {
    throw inputFailure(
      `The graph has the step ${step} twice. Give each a name of its own, and name the worker's step with \`use\`.`,
    );
  }
  if (attempts !== undefined && !(Number.isInteger(attempts) && attempts >= 1)) {
    throw inputFailure(`The step ${step} can't have ${attempts} attempts. Give a whole number from 1.`);
  }
  if (onFailure !== undefined && !['stop', 'continue'].includes(onFailure)) {
    throw inputFailure(`The step ${step} can't have onFailure ${JSON.stringify(onFailure)}. Give stop or continue.`);
  }
  if (taskQueue !== undefined && !(typeof taskQueue === 'string' && taskQueue)) {
    throw inputFailure(`The step ${step} can't have the task queue ${JSON.stringify(taskQueue)}. Give its name.`);
  }
}

/** Puts each step after those that it needs, and otherwise keeps the order. Refuses a graph that can't run. */
export function orderGraph(graph: Graph): OrderedNode[] {
  graph.forEach(checkNode);
  const ordered: OrderedNode[] = [];
  const visit = (node: GraphNode, path: string[]): OrderedNode => {
    const placed = ordered.find(({ step }) => step === node.step);
    if (placed) return placed;
    if (path.includes(node.step)) {
      const cycle = [...path.slice(path.indexOf(node.step)), node.step].join(' needs ');
      throw inputFailure(`The graph has a cycle: ${cycle}. Remove one of those needs.`);
    }
    const earlier = (node.needs ?? []).flatMap((name) => {
      const needed = graph.find(({ step }) => step === name);
      if (needed) return [name, ...visit(needed, [...path, node.step]).after];
      throw inputFailure(`The step ${node.step} needs ${name}, which is not in the graph. Add it, or remove the need.`);
    });
    const entry = { ...node, after: ordered.map(({ step }) => step).filter((step) => earlier.includes(step)) };
    ordered.push(entry);
    return entry;
  };
  for (const node of graph) visit(node, []);
  return ordered;
}

/** The part of a graph that ends with the step `until`: that step and all that it follows. */
export function sliceGraph<Name extends string>(graph: Graph<Name>, until: NoInfer<Name>): Graph<Name> {
  const last = orderGraph(graph).find(({ step }) => step === until);
  if (!last) {
    throw inputFailure(`The graph has no step ${until}. Stop at one of ${graph.map(({ step }) => step).join(', ')}.`);
  }
  return graph.filter(({ step }) => step === until || last.after.includes(step));
}

/** Leaves out steps. What followed them still follows all that they did. */
function withoutSteps(nodes: OrderedNode[], names: string[]): OrderedNode[] {
  const kept = (name: string): boolean => !names.includes(name);
  return nodes.filter(({ step }) => kept(step)).map((node) => ({ ...node, after: node.after.filter(kept) }));
}

/** The steps that a run with these options takes, in order. `set` names the options that have a value. */
export function stepsToRun(graph: Graph, until: string | undefined, set: string[]): OrderedNode[] {
  const wanted = orderGraph(until === undefined ? graph : sliceGraph(graph, until));
  const off = wanted.filter(({ when }) => when !== undefined && !set.includes(when)).map(({ step }) => step);
  return withoutSteps(wanted, off);
}

/** Gives each session every step of its name that can run by then. Steps that aren't in `nodes` count as done. */
export function stagesOf(nodes: OrderedNode[]): Stage[] {
  const left = new Map(nodes.map((node) => [node.step, node]));
  const isReady = (node: OrderedNode): boolean => !node.after.some((step) => left.has(step));
  const stages: Stage[] = [];
  while (left.size) {
    const ready = [...left.values()].filter(isReady);
    const first = ready.find((node) => node.session === undefined) ?? ready[0];
    const stage: Stage = { session: first.session, nodes: [] };
    for (const node of left.values()) {
      const belongs = node === first || (first.session !== undefined && node.session === first.session);
      if (!belongs || !isReady(node)) continue;
      stage.nodes.push(node);
      left.delete(node.step);
    }
    stages.push(stage);
  }
  return stages;
}

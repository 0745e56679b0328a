import type { Json } from '../core/base/json';
import { inputFailure } from './failures';

export interface GraphNode<Name extends string = string> {
  /** The name of a step that the worker has. */
  step: Name;
  /** The steps that must finish first. This one receives their outputs, and those of all that they follow. */
  needs?: readonly NoInfer<Name>[];
  /** While a session works, no other does in the whole workspace. Default: none, for work that is light. */
  session?: string;
  /** The name of an option. The step is left out of a run in which that option is not set. */
  when?: string;
  /** Options for this step alone, laid over the run's. Crosswind's own steps take none. */
  options?: { readonly [name: string]: Json };
  /** How often one of the step's activities may throw before the run fails. Default: 5. */
  attempts?: number;
}

export type Graph<Name extends string = string> = readonly GraphNode<Name>[];

/** A node with all the steps that it follows, directly or not, in the graph's order. */
export type OrderedNode = GraphNode & { after: string[] };

/** Steps that are started as one: a session's, or a single step that has no session. */
export interface Stage {
  session?: string;
  nodes: OrderedNode[];
}

const NAME = /^[A-Za-z][\w-]{0,63}$/;

function checkNode({ step, session, attempts }: GraphNode, position: number, graph: Graph): void {
  const bad = [step, session ?? 'none'].filter((name) => typeof name !== 'string' || !NAME.test(name));
  if (bad.length) {
    throw inputFailure(
      `${JSON.stringify(bad[0])} can't name a step or a session. Use a letter, then up to 63 letters, digits, hyphens and underscores.`,
    );
  }
  if (graph.findIndex((node) => node.step === step) !== position) {
    throw inputFailure(`The graph has the step ${step} twice. Give each step a name of its own.`);
  }
  if (attempts !== undefined && !(Number.isInteger(attempts) && attempts >= 1)) {
    throw inputFailure(`The step ${step} can't have ${attempts} attempts. Give a whole number from 1.`);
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
export function withoutSteps(nodes: OrderedNode[], names: string[]): OrderedNode[] {
  const kept = (name: string): boolean => !names.includes(name);
  return nodes.filter(({ step }) => kept(step)).map((node) => ({ ...node, after: node.after.filter(kept) }));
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

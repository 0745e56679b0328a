import { sliceGraph as slice } from '../core/engine/graph/order';
import type { GraphNode } from '../core/engine/steps/node';
import { plainFailure } from './failures';

export type Graph<Name extends string = string> = readonly GraphNode<Name>[];

/** The part of a graph that ends with the step `until`: that step and all that it follows. */
export function sliceGraph<Name extends string>(graph: Graph<Name>, until: NoInfer<Name>): Graph<Name> {
  try {
    return slice(graph, until);
  } catch (error) {
    throw plainFailure(error, 'The graph');
  }
}

import type { Json } from '../../base/json';

export interface GraphNode<Name extends string = string> {
  /** Its name in the graph, which unless `use` is given is that of a step that the worker has. */
  step: Name;
  /** The worker's step that it runs, so that one step can serve twice. Default: `step`. */
  use?: string;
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
  /** How long one attempt of one of its activities may work, such as `10m`. Overrunning uses the attempt up. Default: no limit. */
  timeout?: string;
  /** Where its activities run. The workers there serve the same workspace. Default: the run's task queue. */
  taskQueue?: string;
  /** With `continue`, a failure skips the steps that need this one, and all others finish. Default: `stop`. */
  onFailure?: 'stop' | 'continue';
}

/** A node with all the steps that it follows, directly or not, in the graph's order. */
export type OrderedNode = GraphNode & { after: string[] };

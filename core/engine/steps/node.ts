import type { Json } from '../../base/json';

/** A need that says which of a step's parts it takes. */
export interface Need<Name extends string = string> {
  step: Name;
  /** The number of dates to take, ending with the part's own. Of its own step, a part takes that many earlier dates. */
  window?: number;
  /** Takes the parts that are built, and doesn't wait for the rest. */
  partial?: boolean;
}

/** How a step is started and retried, whatever its work is. */
export interface Placement {
  /** While a session works, no other does in the whole workspace. Default: none, for work that is light. */
  session?: string;
  /** How often one of the step's activities may throw before the run fails. Default: 5. */
  attempts?: number;
  /** The first pause between attempts, such as `30s`. It then doubles. */
  retryDelay?: string;
  /** How long one attempt of one of its activities may work, such as `10m`. Overrunning uses the attempt up. Default: no limit. */
  timeout?: string;
  /** Where its activities run. The workers there serve the same workspace. Default: the run's task queue. */
  taskQueue?: string;
  /** With `continue`, a failure skips what needs the failed work, and all else finishes. Default: `stop`. */
  onFailure?: 'stop' | 'continue';
}

/** The keys of a graph file that a step in code takes too. With any of them, it is cached as a graph file's step is. */
export interface PartKeys<Name extends string = string> {
  /** `dates`, another such step, a glob, or the files that an earlier step made. */
  forEach?: string | { step: Name; files: string };
  matrix?: { readonly [name: string]: readonly (string | number | boolean)[] };
  inputs?: readonly string[];
  publish?: string;
  cache?: boolean;
  effect?: boolean;
  /** A step of the worker's. A part runs only if that returns true. */
  if?: string;
  approve?: boolean;
  cpus?: number;
  memory?: string;
  parallel?: number;
}

export interface GraphNode<Name extends string = string> extends Placement, PartKeys<NoInfer<Name>> {
  /** Its name in the graph, which unless `use` is given is that of a step that the worker has. */
  step: Name;
  /** The worker's step that it runs, so that one step can serve twice. Default: `step`. */
  use?: string;
  /** The steps that must finish first. This one receives their outputs, and those of all that they follow. */
  needs?: readonly (NoInfer<Name> | Need<NoInfer<Name>>)[];
  /** The name of an option. The step is left out of a run in which that option is not set. */
  when?: string;
  /** Options for this step alone, laid over the run's. Crosswind's own steps take none. */
  options?: { readonly [name: string]: Json };
}

/** A step of a run that has opened. It is all that a workflow is told of it. */
export interface RunNode extends Placement {
  step: string;
  needs: string[];
  /** The activity that runs it. Without one it is run part by part, together with its neighbours. */
  activity?: string;
  /** It is one activity, with no separate plan. */
  single?: boolean;
}

import type { Outputs, TrainResult } from '../core/pipeline/contract/outputs';
import { delayGraph } from './delay-graph';
import type { Graph } from './graph';
import type { ByName, Check, NodeAfter, Place, Placed, SummaryOf } from './graph-types';
import { type GraphResult, runGraph, type RunPolicy } from './run-graph';

type DelayNode = (typeof delayGraph)[number];
type DelayLine<Name> =
  | Name
  | (Extract<DelayNode, { step: Name }> extends { needs: readonly (infer Need)[] }
      ? Need extends string
        ? DelayLine<Need>
        : never
      : never);
type DelayPlaced = {
  [Name in DelayNode['step']]: {
    output: Name extends keyof Outputs ? Outputs[Name] : unknown;
    part: never;
    line: DelayLine<Name>;
    isDated: false;
    hasMatrix: false;
  };
};

/** Steps, or parts as `STEP:LABEL`. */
type Chosen<Name> = readonly (Name | `${Name & string}:${string}`)[];

/** A graph that is put together step by step, and checked by the compiler at each. */
export interface TypedGraph<Steps, So extends Placed, Summary> {
  /** The plain graph, as `runGraph` and `sliceGraph` take it. */
  readonly nodes: Graph;
  step<
    const Name extends string,
    const Node extends NodeAfter<Steps, keyof So & string, NoInfer<Name>> = Record<never, never>,
  >(
    name: Name & NoInfer<Check<Steps, So, Name, Node>>,
    node?: Node,
  ): TypedGraph<Steps, So & Place<Steps, So, Name, Node>, Summary & SummaryOf<Steps, Name, Node>>;
  /** Adds the delay pipeline's steps. The run then takes the options of `trainDelayModel`. */
  includeDelay(): TypedGraph<Steps, So & DelayPlaced, Summary & Omit<TrainResult, keyof GraphResult | 'reads'>>;
  /** The result has every step's summary, unless `until`, `when`, `if`, `onFailure` or a missing input left the step out. */
  run(
    options?: object,
    policy?: RunPolicy & { until?: keyof So; force?: Chosen<keyof So>; touch?: Chosen<keyof So> },
  ): Promise<GraphResult & Summary>;
}

function graphWith(nodes: Graph): unknown {
  return {
    nodes,
    step: (step: string, node: object = {}) => graphWith([...nodes, { ...node, step }]),
    includeDelay: () => graphWith([...nodes, ...delayGraph]),
    run: (options?: object, policy?: RunPolicy) => runGraph(nodes, options, policy),
  };
}

/** Begins a graph of the steps that a module exports: `defineGraph<typeof steps>()`, with `import type * as steps`. */
export function defineGraph<Module>(): TypedGraph<ByName<Module>, Record<never, never>, unknown> {
  return graphWith([]) as TypedGraph<ByName<Module>, Record<never, never>, unknown>;
}

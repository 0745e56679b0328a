import type { OutputOf } from '../core/engine/steps/define-step';
import type { GraphNode } from '../core/engine/steps/node';
import type { Outputs, TrainResult } from '../core/pipeline/contract/outputs';
import { delayGraph } from './delay-graph';
import type { Graph } from './graph';
import { type GraphResult, runGraph, type RunPolicy } from './run-graph';

/** A module's steps, by name. One whose name the compiler doesn't know goes by the name of its export. */
type ByName<Module> = {
  [
    Key in keyof Module as Module[Key] extends { name: infer Name extends string; finish: unknown }
      ? string extends Name
        ? Key
        : Name
      : never
  ]: Module[Key];
};

type NeedsOf<Step> = Step extends { finish(context: never, parts: never, needs: infer Needs): unknown }
  ? Needs
  : unknown;
type SummaryOf<Step, Name extends string> = Step extends { summary?: infer Summary }
  ? Summary extends 'output'
    ? Record<Name, OutputOf<Step>>
    : Summary
  : unknown;

/** For each step in the graph so far: its output, and the names of it and of all that it follows. */
type Placed = Record<string, { output: unknown; line: string }>;
type Seen<So extends Placed, Needs extends keyof So> = { [Name in So[Needs]['line']]: So[Name]['output'] };

/** The names among a step's needs that it would not get, or would get with another type. */
type Unmet<Wanted, Given> = string extends keyof Wanted
  ? never
  : {
      [Name in keyof Wanted]-?: Given extends Pick<Wanted, Name>
        ? never
        : undefined extends Wanted[Name]
          ? never
          : Name;
    }[keyof Wanted];

/** `unknown` if the step can be added. Otherwise a type that no name has, and that says why not. */
type Check<Steps, So extends Placed, Name, Use, Needs extends keyof So> = Name extends keyof So
  ? { error: 'the graph has this step already' }
  : Use extends keyof Steps
    ? [Unmet<NeedsOf<Steps[Use]>, Seen<So, Needs>>] extends [never]
      ? unknown
      : { 'must follow': Unmet<NeedsOf<Steps[Use]>, Seen<So, Needs>> }
    : { 'must be one of': keyof Steps };

type DelayNode = (typeof delayGraph)[number];
type DelayLine<Name> =
  | Name
  | (Extract<DelayNode, { step: Name }> extends { needs: readonly (infer Need)[] }
      ? Need extends string
        ? DelayLine<Need>
        : never
      : never);
type DelayPlaced = {
  [Name in DelayNode['step']]: { output: Name extends keyof Outputs ? Outputs[Name] : unknown; line: DelayLine<Name> };
};

/** A graph that is put together step by step, and checked by the compiler at each. */
export interface TypedGraph<Steps, So extends Placed, Summary> {
  /** The plain graph, as `runGraph` and `sliceGraph` take it. */
  readonly nodes: Graph;
  step<const Name extends string, const Needs extends keyof So & string = never, const Use extends string = Name>(
    name: Name & Check<Steps, So, Name, Use, Needs>,
    node?: Omit<GraphNode, 'step' | 'needs' | 'use'> & { needs?: readonly Needs[]; use?: Use },
  ): TypedGraph<
    Steps,
    So & Record<Name, { output: OutputOf<Steps[Use & keyof Steps]>; line: Name | So[Needs]['line'] }>,
    Summary & SummaryOf<Steps[Use & keyof Steps], Name>
  >;
  /** Adds the delay pipeline's steps. The run then takes the options of `trainDelayModel`. */
  includeDelay(): TypedGraph<Steps, So & DelayPlaced, Summary & Omit<TrainResult, keyof GraphResult | 'reads'>>;
  /** The result has every step's summary, unless `until`, `when` or `onFailure` left the step out. */
  run(
    options?: object,
    policy?: RunPolicy & { until?: keyof So; force?: readonly (keyof So)[] },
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

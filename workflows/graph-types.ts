// What the compiler works out for `defineGraph`: what each step gets and gives, and whether they fit.
import type { OutputOf } from '../core/engine/steps/define-step';
import type { GraphNode, Need, PartKeys } from '../core/engine/steps/node';

/** A module's steps, by name. One whose name the compiler doesn't know goes by the name of its export. */
export type ByName<Module> = {
  [
    Key in keyof Module as Module[Key] extends { name: infer Name extends string; finish: unknown }
      ? string extends Name
        ? Key
        : Name
      : never
  ]: Module[Key];
};

/** For each step in the graph so far. */
export type Placed = Record<
  string,
  {
    /** Of the whole step, and of one part. */
    output: unknown;
    part: unknown;
    /** The names of it and of all that it follows. */
    line: string;
    isDated: boolean;
    hasMatrix: boolean;
  }
>;

/** What `.step` takes beside the name. A step with dates may name itself. */
export interface NodeAfter<Steps, Earlier extends string, Name extends string> extends Omit<
  GraphNode<Earlier>,
  'step' | 'needs' | 'if'
> {
  needs?: readonly (Earlier | Need<Earlier | Name>)[];
  /** A step of the worker's. A part runs only if that returns true. */
  if?: { [Key in keyof Steps & string]: OutputOf<Steps[Key]> extends boolean ? Key : never }[keyof Steps & string];
}

type NeedsOf<Step> = Step extends { finish(context: never, parts: never, needs: infer Needs): unknown }
  ? Needs
  : unknown;

type UseOf<Name, Node> = Node extends { use: infer Use } ? Use : Name;
type StepOf<Steps, Name, Node> = Steps[UseOf<Name, Node> & keyof Steps];
type Listed<Node> = Node extends { needs: readonly (infer Each)[] } ? Each : never;
type NameOf<Each> = Each extends { step: infer Name } ? Name : Each;

/** The step that has a part for each of this one's. */
type SourceOf<So, Node> = Node extends { forEach: infer Source extends keyof So } ? Source : never;
type Named<So, Node> =
  NameOf<Listed<Node>> | SourceOf<So, Node> | (Node extends { forEach: { step: infer Name } } ? Name : never);

type Has<Any> = [Any] extends [never] ? false : true;
type HasLabels<Node> = Has<keyof Node & ('forEach' | 'matrix')>;
type IsParted<Node> = Has<(keyof Node & keyof PartKeys) | Exclude<Listed<Node>, string>>;
type FromSource<So extends Placed, Node, Trait extends 'isDated' | 'hasMatrix'> = Has<
  Extract<So[SourceOf<So, Node>][Trait], true>
>;
type IsDated<So extends Placed, Node> = Node extends { forEach: 'dates' } ? true : FromSource<So, Node, 'isDated'>;
type ByLabel<Node, Part> = HasLabels<Node> extends true ? Record<string, Part> : Part;
type Says<Node, Name, Setting> = Has<Extract<Listed<Node>, { step: Name } & Setting>>;

/** A part gets its own part of its source, and its own date of a dated need. Several parts come by label. */
type Taken<So extends Placed, Node, Name extends keyof So> =
  Name extends SourceOf<So, Node>
    ? OrMissing<Node, Name, So[Name]['part']>
    : [IsDated<So, Node>, So[Name]['isDated'], So[Name]['hasMatrix'], Says<Node, Name, { window: number }>] extends [
          true,
          true,
          false,
          false,
        ]
      ? OrMissing<Node, Name, So[Name]['part']>
      : So[Name]['output'];
type OrMissing<Node, Name, Part> = Says<Node, Name, { partial: true }> extends true ? Part | undefined : Part;

/** A step with a graph file's keys gets only the steps that it names. Any other gets all that it follows. */
type Given<So extends Placed, Name extends string, Node, Part> =
  IsParted<Node> extends true
    ? { [Each in Named<So, Node> & string]: Each extends Name ? Record<string, Part> : Taken<So, Node, Each> }
    : { [Each in So[Named<So, Node> & keyof So]['line']]: So[Each]['output'] };

/** The names among a step's needs that it would not get, or would get with another type. */
type Unmet<Wanted, Got> = string extends keyof Wanted
  ? never
  : {
      [Name in keyof Wanted]-?: Got extends Pick<Wanted, Name>
        ? never
        : undefined extends Wanted[Name]
          ? Name & keyof Got
          : Name;
    }[keyof Wanted];

type Lacking<
  Steps,
  So extends Placed,
  Name extends string,
  Node,
  Got = Given<So, Name, Node, OutputOf<StepOf<Steps, Name, Node>>>,
> =
  | Unmet<NeedsOf<StepOf<Steps, Name, Node>>, Got>
  | (Node extends { if: infer Test extends keyof Steps } ? Unmet<NeedsOf<Steps[Test]>, Got> : never);

/** `unknown` if the step can be added. Otherwise a type that no name has, and that says why not. */
export type Check<Steps, So extends Placed, Name extends string, Node> = Name extends keyof So
  ? { error: 'the graph has this step already' }
  : Has<Exclude<keyof Node, keyof GraphNode>> extends true
    ? { 'takes no': Exclude<keyof Node, keyof GraphNode> }
    : [Says<Node, string, { window: number }>, IsDated<So, Node>] extends [true, false]
      ? { error: 'only a step with dates has a window' }
      : UseOf<Name, Node> extends keyof Steps
        ? Has<Lacking<Steps, So, Name, Node>> extends true
          ? { 'must follow': Lacking<Steps, So, Name, Node> }
          : unknown
        : { 'must be one of': keyof Steps };

export type Place<
  Steps,
  So extends Placed,
  Name extends string,
  Node,
  Part = OutputOf<StepOf<Steps, Name, Node>>,
> = Record<
  Name,
  {
    output: ByLabel<Node, Part>;
    part: Part;
    line: Name | So[Named<So, Node> & keyof So]['line'];
    isDated: IsDated<So, Node>;
    hasMatrix: 'matrix' extends keyof Node ? true : FromSource<So, Node, 'hasMatrix'>;
  }
>;

type Fields<Step, Name extends string, Node> = Step extends { summary?: infer Summary }
  ? Summary extends 'output'
    ? Record<Name, ByLabel<Node, OutputOf<Step>>>
    : Summary
  : unknown;

/** What a step adds to the run's result. */
export type SummaryOf<Steps, Name extends string, Node> = 'if' extends keyof Node
  ? Partial<Fields<StepOf<Steps, Name, Node>, Name, Node>>
  : Fields<StepOf<Steps, Name, Node>, Name, Node>;

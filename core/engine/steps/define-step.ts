import { simpleStep } from './simple-step';
import type { BuiltPart, Outcome, Part, Step, StepContext } from './step';

type Named = { name: string; finish(...input: never[]): Promise<{ output: unknown }> };
type Plain = Record<string, unknown>;

export type OutputOf<Any> = Any extends { finish(...input: never[]): Promise<{ output: infer Output }> }
  ? Output
  : never;

/** The outputs of these steps, by name. */
type OutputsOf<Steps extends readonly Named[]> = { [Each in Steps[number] as Each['name']]: OutputOf<Each> };

/** What `defineStep` gives. `Summary` is what it adds to a run's result: `'output'` for its output under its name in the graph. */
export interface DefinedStep<Name extends string, Options, Needs, Output, Summary> extends Step<
  Options,
  Needs,
  Output
> {
  name: Name;
  /** Only the compiler sees it. */
  readonly summary?: Summary;
}

interface Heading<Name, Earlier> {
  name: Name;
  /** The steps whose outputs it takes. They give it its types: the graph says what follows what. */
  needs?: Earlier;
}

interface Simple<Options, Needs, Output> {
  /** Runs every time. What it returns goes to later steps, and into the run's result. */
  run(needs: Needs, context: StepContext<Options>): Output | Promise<Output>;
}

interface Parted<Options, Needs, Output, Summary, Task, Made> {
  /** Raise it whenever the same key would give another result. Default: 1. */
  version?: number;
  single?: boolean;
  plan(context: StepContext<Options>, needs: Needs): Part<Task>[] | Promise<Part<Task>[]>;
  build(context: StepContext<NoInfer<Options>>, task: NoInfer<Task>, folder: string): Made | Promise<Made>;
  finish(
    context: StepContext<NoInfer<Options>>,
    parts: BuiltPart<NoInfer<Task>, NoInfer<Made>>[],
    needs: NoInfer<Needs>,
  ): (Outcome<Output> & { summary?: Summary }) | Promise<Outcome<Output> & { summary?: Summary }>;
}

type AnyStep = Heading<string, unknown> &
  (Simple<never, never, unknown> | Parted<never, never, unknown, unknown, unknown, unknown>);

/** Defines a step whose types the compiler works out: one function, or `plan`, `build` and `finish` for cached parts. */
export function defineStep<
  const Name extends string,
  Output,
  const Earlier extends readonly Named[] = [],
  Needs = OutputsOf<Earlier>,
  Options = Plain,
>(step: Heading<Name, Earlier> & Simple<Options, Needs, Output>): DefinedStep<Name, Options, Needs, Output, 'output'>;
export function defineStep<
  const Name extends string,
  Output,
  Task,
  Made,
  const Earlier extends readonly Named[] = [],
  Needs = OutputsOf<Earlier>,
  Options = Plain,
  Summary = unknown,
>(
  step: Heading<Name, Earlier> & Parted<Options, Needs, Output, Summary, Task, Made>,
): DefinedStep<Name, Options, Needs, Output, Summary>;
export function defineStep(step: AnyStep): Step<never, never, unknown> {
  if ('run' in step) return simpleStep<never, never>(step.name, (needs, context) => step.run(needs, context));
  const { name, version = 1, single } = step;
  return {
    name,
    version,
    single,
    plan: async (context, needs) => step.plan(context, needs),
    build: (context, task, folder) => Promise.resolve(step.build(context, task, folder)),
    finish: async (context, parts, needs) => step.finish(context, parts, needs),
  };
}

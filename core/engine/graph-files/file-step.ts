import { join } from 'node:path';
import { InputError } from '../../base/errors';
import type { BuiltPart, SomeStep, Step, StepContext } from '../steps/step';
import { digestOfJson } from '../store/digest';
import { conclude, destinationOf, type FileOutput, filesOf } from './conclude';
import { type StepSpec, variableOf } from './graph-file';
import { byPart, copyOut, digestOfHandover, type Handover, settleOutput } from './handover';
import {
  type FileRun,
  type Ingredients,
  ingredientsOf,
  needsOf,
  paramsOf,
  partsOf,
  sourceStepOf,
  type Task,
} from './ingredients';
import { loadModule, type Module } from './load-module';
import { changedUnderway, digestsOfInputs, firstChange, withItem, writeTimes } from './sources';

/** Raise it whenever the same key would give a command other files or variables. */
const VERSION = 1;

type Context = StepContext<unknown>;
type Paths = NonNullable<Context['paths']>;
type Needs = Ingredients['needs'];

const valuesOf = (needs: Needs): never =>
  Object.fromEntries(Object.entries(needs).map(([step, { value }]) => [step, value])) as never;

/** A module's options are its parameters, and its logger and commands are the attempt's. */
const forModule = (context: Context, run: FileRun, spec: StepSpec, paths?: Paths): StepContext<never> => ({
  ...context,
  options: paramsOf(run, spec) as never,
  paths,
  exec: (command, options) => context.exec(command, { cwd: run.folder, ...options }),
});

function runCommand(context: Context, run: FileRun, spec: StepSpec, needs: Needs, paths: Paths): Promise<unknown> {
  // The worker's own variables of these names must not stand in for what the key doesn't hold.
  const unset = Object.keys(process.env)
    .filter((name) => name.startsWith('PARAM_'))
    .map((name) => [name, undefined] as const);
  const given = Object.entries(paramsOf(run, spec)).map(([name, value]) => [variableOf(name), value] as const);
  const told = Object.values(needs).flatMap(({ variables = {} }) => Object.entries(variables));
  const env = {
    ...Object.fromEntries([...unset, ...given, ...told]),
    IN: paths.in,
    OUT: paths.out,
    ITEM: paths.item,
    LABEL: paths.label,
  };
  return context.exec(spec.run ?? '', { cwd: run.folder, env, timeout: spec.timeout });
}

/** A command, or a module that is one function: it is cached by its ingredients, and works between `$IN` and `$OUT`. */
function cachedStep(run: FileRun, spec: StepSpec, module?: Module): Step<unknown, unknown, FileOutput, Task, unknown> {
  const source = sourceStepOf(spec);
  /** Each part would otherwise read all of the earlier steps' outputs. */
  let planned: { shared: string; made: Ingredients; parts?: Map<string, Handover> } | undefined;

  async function ingredientsFor(context: Context, { shared, label, share }: Task): Promise<Omit<Ingredients, 'key'>> {
    const hasShare = (): boolean => {
      const own = planned?.parts?.get(label);
      return share === (own && digestOfHandover(own));
    };
    if (planned?.shared !== shared || !hasShare()) {
      const made = await ingredientsOf(context, run, spec, module?.digests);
      planned = { shared: digestOfJson(made.key), made, parts: source ? byPart(made.needs[source]) : undefined };
      if (planned.shared !== shared || !hasShare()) throw changedUnderway('An input', spec.name);
    }
    const { made, parts } = planned;
    const own = parts?.get(label);
    return { inputs: made.inputs, needs: source && own ? { ...made.needs, [source]: own } : made.needs };
  }

  function outputOf(parts: BuiltPart<Task, unknown>[]): FileOutput {
    const files = filesOf(parts, Boolean(spec.forEach));
    if (!module) return files;
    const value = spec.forEach
      ? Object.fromEntries(parts.map(({ label, result }) => [label, result.made]))
      : parts[0].result.made;
    return { ...files, value, made: value };
  }

  async function work(context: Context, needs: Needs, paths: Paths): Promise<unknown> {
    if (!module) return runCommand(context, run, spec, needs, paths).then(() => null);
    return (await module.step.finish(forModule(context, run, spec, paths), [], valuesOf(needs))).output;
  }

  return {
    name: spec.name,
    version: VERSION,
    single: !spec.forEach,
    batched: true,

    async plan(context) {
      const destination = destinationOf(context, run, spec);
      // Better now than after hours of work.
      if (await destination?.isKnown()) await destination?.check();
      return partsOf(context, run, spec, await ingredientsOf(context, run, spec, module?.digests));
    },

    async build(context, task, out) {
      const { inputs, needs } = await ingredientsFor(context, task);
      const watched = [...Object.keys(inputs), ...(task.item ? [task.item.path] : [])];
      const times = writeTimes(run.folder, watched);
      const made = await context.workspace.withScratch(async (folder) => {
        for (const [step, handover] of Object.entries(needs)) await copyOut(context, handover, join(folder, step));
        const at = async (item?: string): Promise<unknown> => {
          const value = await work(context, needs, { in: folder, out, item, label: item && task.label });
          await settleOutput(out, spec.name);
          return value;
        };
        return task.item
          ? withItem(context, run.folder, task.item, spec.name, at)
          : at(source && join(folder, source, task.label));
      });
      const changed =
        firstChange(times, writeTimes(run.folder, watched)) ??
        firstChange(inputs, await digestsOfInputs(context, run.folder, spec));
      if (changed) throw changedUnderway(changed, spec.name);
      return made;
    },

    finish(context, parts) {
      const output = outputOf(parts);
      return conclude(context, run, spec, parts, output, output.value ?? undefined);
    },
    preview: (_context, parts) => Promise.resolve({ output: outputOf(parts) }),
  };
}

/** A module that plans parts of its own. Its ingredients are added to their keys. */
function plannedStep(run: FileRun, spec: StepSpec, { step, digests }: Module): SomeStep<never> {
  if (spec.forEach)
    throw new InputError(`The module of ${spec.name} plans its own parts.`, 'Remove its for-each.', spec.place);
  type Parts = BuiltPart<unknown, unknown>[];
  const argumentsOf = async (context: Context, built: Parts): Promise<[StepContext<never>, Parts, never]> => [
    forModule(context, run, spec),
    built.map((part) => ({ ...part, task: (part.task as { own: unknown }).own })),
    valuesOf(await needsOf(context, run, spec)),
  ];
  const outputOf = (built: Parts, value: unknown): FileOutput => ({ ...filesOf(built, true), value, made: value });
  return {
    name: spec.name,
    version: VERSION,
    single: step.single,

    async plan(context) {
      const { key, needs } = await ingredientsOf(context, run, spec, digests);
      const parts = (await step.plan?.(forModule(context, run, spec), valuesOf(needs))) ?? [];
      const shared = digestOfJson(key);
      return parts.map((part) => ({
        ...part,
        key: { ...key, item: [step.version, part.key] },
        task: { own: part.task, shared },
      }));
    },

    async build(context, task, out) {
      const { own, shared } = task as { own: unknown; shared: string };
      const made = await step.build?.(forModule(context, run, spec), own, out);
      if (digestOfJson((await ingredientsOf(context, run, spec, digests)).key) !== shared)
        throw changedUnderway('An input', spec.name);
      return made;
    },

    async finish(context, built) {
      const theirs = await step.finish(...(await argumentsOf(context, built)));
      const outcome = await conclude(context, run, spec, built, outputOf(built, theirs.output), theirs.summary);
      return { ...theirs, ...outcome, warnings: [...(theirs.warnings ?? []), ...(outcome.warnings ?? [])] };
    },

    preview:
      step.preview &&
      (async (context, built) => {
        const theirs = await step.preview!(...(await argumentsOf(context, built)));
        return 'why' in theirs ? theirs : { output: outputOf(built, theirs.output) };
      }),
  };
}

/** Makes steps of a graph file's, for one run. */
export function fileSteps(run: FileRun): (name: string) => Promise<SomeStep<never>> {
  const made = new Map<string, { module?: Module; step: SomeStep<never> }>();
  return async (name) => {
    const spec = run.graph.steps.find((each) => each.name === name);
    if (!spec)
      throw new InputError(`The pipeline ${run.graph.pipeline} has no step ${name}.`, 'Start it with runPipeline.');
    const module = spec.use === undefined ? undefined : await loadModule(run.folder, { ...spec, use: spec.use });
    const known = made.get(name);
    if (known && known.module === module) return known.step;
    const step = module?.step.plan ? plannedStep(run, spec, module) : cachedStep(run, spec, module);
    made.set(name, { module, step });
    return step;
  };
}

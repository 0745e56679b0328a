import type { Json } from '../../base/json';
import type { Part, WorkContext } from '../steps/step';
import { digestOfJson } from '../store/digest';
import type { GraphRecord, StepSpec } from './graph-file';
import { byPart, digestOfHandover, type Handover } from './handover';
import { digestsOfInputs, type Item, itemsOf } from './sources';

/** With more input files than this, each part's key has one digest for them all. */
const MOST_INPUTS_NAMED = 32;

/** A run of a graph file, as one worker sees it. */
export interface FileRun {
  id: string;
  graph: GraphRecord;
  /** The graph file's folder on this machine. */
  folder: string;
  /** What a finished step of this run gives to those that need it. */
  handoverOf(context: WorkContext, step: string): Promise<Handover>;
}

/** All that a step's parts have in common. The fields' names are what a dry run explains. */
export type SharedKey = {
  command?: string;
  module?: Record<string, string>;
  params: Record<string, string>;
  inputs: Record<string, string>;
  needs: Record<string, string>;
  /** Keeps a step that is not cached from finding another run's result. */
  run?: string;
};

export interface Ingredients {
  key: SharedKey;
  /** The digests of all the input files. */
  inputs: Record<string, string>;
  needs: Record<string, Handover>;
}

export interface Task {
  label: string;
  item?: Item;
  /** The digest of the shared key, by which a part sees that it is built from what was planned. */
  shared: string;
  /** The same for its own share of the step that `for-each` names. */
  share?: string;
}

export const sourceStepOf = ({ forEach }: StepSpec): string | undefined =>
  forEach && 'step' in forEach ? forEach.step : undefined;

export const paramsOf = ({ graph }: FileRun, spec: StepSpec): Record<string, string> =>
  Object.fromEntries(spec.params.map((name) => [name, graph.params[name]]));

export async function needsOf(context: WorkContext, run: FileRun, spec: StepSpec): Promise<Ingredients['needs']> {
  return Object.fromEntries(
    await Promise.all(spec.needs.map(async (step) => [step, await run.handoverOf(context, step)] as const)),
  );
}

export async function ingredientsOf(
  context: WorkContext,
  run: FileRun,
  spec: StepSpec,
  module?: Record<string, string>,
): Promise<Ingredients> {
  const [inputs, needs] = await Promise.all([digestsOfInputs(context, run.folder, spec), needsOf(context, run, spec)]);
  const whole = spec.needs.filter((step) => step !== sourceStepOf(spec));
  const key: SharedKey = {
    command: spec.run,
    module,
    params: paramsOf(run, spec),
    inputs:
      Object.keys(inputs).length > MOST_INPUTS_NAMED ? { [spec.inputs.join(' or ')]: digestOfJson(inputs) } : inputs,
    needs: Object.fromEntries(whole.map((step) => [step, digestOfHandover(needs[step])])),
    run: spec.cache ? undefined : run.id,
  };
  return { key, inputs, needs };
}

/** One part, or one for each item. */
export async function partsOf(
  context: WorkContext,
  run: FileRun,
  spec: StepSpec,
  { key, needs }: Ingredients,
): Promise<Part<Task>[]> {
  const shared = digestOfJson(key);
  const part = (label: string, own: Record<string, Json> = {}, task: Partial<Task> = {}): Part<Task> => ({
    label,
    key: { ...key, label, ...own },
    task: { label, shared, ...task },
  });
  const { forEach } = spec;
  if (!forEach) return [part(spec.name)];
  if ('glob' in forEach) {
    return (await itemsOf(context, run.folder, forEach.glob, spec)).map((item) =>
      part(item.label, { item: item.digest }, { item }),
    );
  }
  return [...byPart(needs[forEach.step])].map(([label, own]) => {
    const share = digestOfHandover(own);
    return part(label, { needs: { ...key.needs, [forEach.step]: share } }, { share });
  });
}

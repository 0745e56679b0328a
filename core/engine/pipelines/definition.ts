import type { Retention } from '../gc/retention';
import type { Handover } from '../steps/handover';
import type { GraphNode } from '../steps/node';
import type { SomeStep, WorkContext } from '../steps/step';
import type { Store } from '../store/store';

/** What a worker knows of a run before the run's input says more. */
export interface WorkerConfig {
  /** Default options by pipeline name. It is asked anew for each run. */
  pipelines(): Record<string, object> | Promise<Record<string, object>>;
  /** Where relative paths in a workflow's input start. */
  folder: string;
  /** Set for a run whose input may be anyone's. With input roots, those confine its files as they are read. */
  untrusted?: { workspace: string; roots?: readonly string[] };
  /** Absent before the first run has made it. */
  workspace?: { store: Store };
}

/** The options that the engine itself reads. */
export interface CommonOptions {
  /** gc keeps the cache of each name's latest runs. */
  name: string;
  /** The step to stop after. */
  until?: string;
  /** Steps to build again though they are cached, with commas between them. */
  force?: string;
  /** Of the whole run, such as `2h`. */
  timeout?: string;
}

/** A figure for a worker's metrics, where it is called `crosswind_NAME`. */
export interface Gauge {
  name: string;
  help: string;
  pipeline: string;
  value: number;
}

/** Steps that share one set of checked options. It is all that the engine knows of a pipeline that ships with it. */
export interface PipelineDefinition {
  /** What a graph file's `include` calls it. */
  name: string;
  graph: readonly GraphNode[];
  /** The steps that `graph` names. They load on first use, so that a worker pays nothing for a pipeline that it never runs. */
  loadSteps(): Promise<readonly SomeStep<never>[]>;
  /** The options of a run that has any of these steps. Throws an InputError for input that is wrong. */
  resolveOptions(input: unknown, surroundings: WorkerConfig): Promise<CommonOptions>;
  /** What a step of a graph file finds under `$IN` if it needs one of these. */
  handoverOf(context: WorkContext, step: string, output: unknown): Promise<Handover>;
  /** The files, folders and globs that a run with these resolved options reads, for `watch`. */
  inputsOf?(options: object): Promise<string[]>;
  retention: Retention;
  /** Read from the workspace, at a worker's start and every few seconds. */
  gauges?(store: Store): Promise<Gauge[]>;
}

/** The definition that has any of these steps. */
export const definitionOf = (
  definitions: readonly PipelineDefinition[],
  steps: readonly string[],
): PipelineDefinition | undefined => definitions.find((each) => each.graph.some(({ step }) => steps.includes(step)));

export async function stepOf(
  definition: PipelineDefinition | undefined,
  name: string,
): Promise<SomeStep<never> | undefined> {
  return definition?.graph.some(({ step }) => step === name)
    ? (await definition.loadSteps()).find((step) => step.name === name)
    : undefined;
}

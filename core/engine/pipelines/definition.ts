import type { Retention } from '../gc/retention';
import type { SomeStep } from '../steps/step';

/** What a worker knows of a run before the run's input says more. */
export interface Surroundings {
  /** Default options by pipeline name. It is asked anew for each run. */
  pipelines(): Record<string, object> | Promise<Record<string, object>>;
  /** Where relative paths in a workflow's input start. */
  folder: string;
}

/** The options that the engine itself reads. */
export interface CommonOptions {
  /** gc keeps the cache of each name's latest runs. */
  name: string;
  /** The step to stop after. */
  until?: string;
}

/** Steps that share one set of checked options. It is all that the engine knows of a pipeline that ships with it. */
export interface PipelineDefinition {
  steps: readonly SomeStep<never>[];
  /** The options of a run that has any of these steps. Throws an InputError for input that is wrong. */
  resolveOptions(input: unknown, surroundings: Surroundings): Promise<CommonOptions>;
  retention: Retention;
}

/** The definition that has any of these steps. */
export const definitionOf = (
  definitions: readonly PipelineDefinition[],
  steps: readonly string[],
): PipelineDefinition | undefined => definitions.find((each) => each.steps.some(({ name }) => steps.includes(name)));

import type { PipelineInput } from '../core/engine/pipelines/resolve-pipeline';
import type { StepReport } from '../core/engine/steps/step';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import { type GraphResult, startRun } from './run-graph';

/** The result of `runPipeline`. With the delay pipeline's steps, it also has the fields that those give a training run. */
export interface PipelineResult extends GraphResult, Partial<Omit<TrainResult, keyof GraphResult | 'reads'>> {
  /** In the graph's order. `summary` is the step's summary.json, and for a `for-each` one for each label. */
  steps: (StepReport & { summary?: unknown })[];
  /** The folder of each step's files, in the workspace. */
  outputs: Record<string, string>;
  /** Where each step published its files. */
  published: Record<string, string>;
}

/** Runs one of the worker's own pipelines. The worker reads its graph, so that no command travels through Temporal. */
export async function runPipeline(input?: PipelineInput): Promise<PipelineResult> {
  const { outputs = {}, published = {}, ...result } = await startRun({ kind: 'pipeline', input });
  return { ...result, outputs, published };
}

import type { PipelineDefinition } from '../core/engine/pipelines/definition';
import { delayGraph } from '../workflows/delay-graph';

/** The pipelines that ship with Crosswind. Their heavy libraries load only when a step needs them. */
export async function shippedDefinitions(): Promise<PipelineDefinition[]> {
  return [{ ...(await import('../core/pipeline/definition')).delayPipeline, graph: delayGraph }];
}

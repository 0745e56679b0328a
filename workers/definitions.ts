import type { PipelineDefinition } from '../core/engine/pipelines/definition';
import { delayPipeline } from '../core/pipeline/definition';
import { delayGraph } from '../workflows/delay-graph';

/** The pipelines that ship with Crosswind. */
export const SHIPPED: readonly PipelineDefinition[] = [{ ...delayPipeline, graph: delayGraph }];

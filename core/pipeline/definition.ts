import type { PipelineDefinition } from '../engine/pipelines/definition';
import { resolveOptions } from './options/resolve';
import { delayRetention } from './retention/retention';
import { delaySteps } from './steps/all';

/** The delay pipeline, as the engine takes it. */
export const delayPipeline: PipelineDefinition = { steps: delaySteps, resolveOptions, retention: delayRetention };

import type { PipelineDefinition } from '../engine/pipelines/definition';
import { handoverOf } from './handover';
import { resolveOptions } from './options/resolve';
import { delayRetention } from './retention/retention';
import { delaySteps } from './steps/all';

/** The delay pipeline, as the engine takes it. Its graph is workflow code, so the worker adds that. */
export const delayPipeline: Omit<PipelineDefinition, 'graph'> = {
  name: 'delay',
  steps: delaySteps,
  resolveOptions,
  handoverOf,
  retention: delayRetention,
};

import type { PipelineDefinition } from '../engine/pipelines/definition';
import { delayRetention } from './retention/retention';

/** The delay pipeline, as the engine takes it. Its graph is workflow code, so the worker adds that. */
export const delayPipeline: Omit<PipelineDefinition, 'graph'> = {
  name: 'delay',
  loadSteps: async () => (await import('./steps/all')).delaySteps,
  resolveOptions: async (...input) => (await import('./options/resolve')).resolveOptions(...input),
  handoverOf: async (...input) => (await import('./handover')).handoverOf(...input),
  inputsOf: async (options: Partial<Record<string, string>>) =>
    (await import('./options/data')).PATH_OPTIONS.flatMap((name) => options[name] ?? []),
  retention: delayRetention,
  gauges: async (store) => (await import('./gauges')).gauges(store),
};

// `crosswind/workflows`. A host's workflow file re-exports all of it, and there a function of the host's would
// silently replace one of the same name: hence the prefix on those that only the runner starts.
export { defineGraph } from './define-graph';
export { crosswindGate } from './gate';
export { type Graph, sliceGraph } from './graph';
export { crosswindHelp } from './help';
export { crosswindRun } from './run';
export { type GraphNode } from '../core/engine/steps/node';
export { crosswindNotices } from './notices';
export { crosswindParts } from './parts';
export { type PipelineResult, runPipeline } from './pipeline';
export { type GraphResult, runGraph, type RunPolicy } from './run-graph';
export { crosswindSession } from './session';
export { type TrainInput, trainDelayModel } from './train';
export { delayGraph } from './delay-graph';
export type { TrainResult } from '../core/pipeline/contract/outputs';
export type { PipelineInput } from '../core/engine/pipelines/resolve-pipeline';

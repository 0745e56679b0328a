// `crosswind/workflows`. A host's workflow file re-exports all of it, and there a function of the host's would
// silently replace one of the same name: hence the prefix on those that only the runner starts.
export { crosswindGate } from './gate';
export { type Graph, type GraphNode, sliceGraph } from './graph';
export { crosswindParts } from './parts';
export { type GraphResult, runGraph } from './run-graph';
export { crosswindSession } from './session';
export { delayGraph, type TrainInput, trainDelayModel } from './train';
export type { TrainResult } from '../core/pipeline/contract/outputs';

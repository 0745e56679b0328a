// The package `crosswind`. Workflow code imports `crosswind/workflows` instead.
export { defineStep } from './core/engine/steps/define-step';
export { simpleStep } from './core/engine/steps/simple-step';
export { InputError, MachineError } from './core/base/errors';
export { type CrosswindOptions, CrosswindPlugin } from './workers/plugin';
export { openPredictor } from './workers/predictor';
export {
  type FollowOptions,
  followTraining,
  type StartOptions,
  startTraining,
  type Training,
} from './workers/training';

export type { RunOptions, TrainOptions } from './core/pipeline/options/options';
export type { FlightPredictor, PredictorOptions } from './core/pipeline/asking/open';
export type {
  Answer,
  ConnectionAnswer,
  ConnectionQuestion,
  NumberQuestion,
  Question,
  RouteAnswer,
  RouteQuestion,
} from './core/pipeline/asking/question';
export type { Outputs, TrainResult } from './core/pipeline/contract/outputs';
export type { Step, StepContext, StepReport } from './core/engine/steps/step';
export type { FileRef, InputFile } from './core/engine/store/workspace';
export type { Progress, StepProgress } from './workflows/progress';
export type { TrainInput } from './workflows/train';

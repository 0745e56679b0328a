import { workflowInfo } from '@temporalio/workflow';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import type { TrainOptions } from '../core/pipeline/options/options';
import { delayGraph } from './delay-graph';
import { startRun } from './run-graph';

/** What isn't given comes from the worker's temporal.yaml. A null leaves an option unset, whatever that file says. */
export type TrainInput = { [Name in keyof TrainOptions]?: TrainOptions[Name] | null };

const READS = ['readFlights', 'readWeather'];

/** Turns flight records and airport weather into a numbered version of a delay model. */
export async function trainDelayModel(options?: TrainInput): Promise<TrainResult> {
  const result = (await startRun({
    kind: 'training',
    graph: delayGraph,
    options,
    workflowType: workflowInfo().workflowType,
  })) as TrainResult;
  return {
    ...result,
    files: result.files ?? {},
    steps: result.steps.filter(({ step }) => !READS.includes(step)),
    reads: result.steps.filter(({ step }) => READS.includes(step)),
  };
}

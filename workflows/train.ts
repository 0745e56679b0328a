import { upsertMemo } from '@temporalio/workflow';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import type { TrainOptions } from '../core/pipeline/options/options';
import { delayGraph } from './delay-graph';
import { tellsItsEnd } from './ending';
import { graphInCode, runAndTell } from './run-graph';

/** What isn't given comes from the worker's temporal.yaml. A null leaves an option unset, whatever that file says. */
export type TrainInput = { [Name in keyof TrainOptions]?: TrainOptions[Name] | null };

const READS = ['readFlights', 'readWeather'];

export function outcomeOf({ model, metrics, unchanged, steps }: TrainResult): string {
  if (!model) return `Stopped after ${steps[steps.length - 1].step}, as asked.`;
  const version = `${model.name}@${model.version}`;
  const champion =
    model.champion && model.champion !== model.version ? ` The champion is ${model.name}@${model.champion}.` : '';
  const waiting = model.held ? ' It is still held for review.' : '';
  if (unchanged) return `Nothing was new since ${version}, so no version was added.${waiting}${champion}`;
  const standing = model.promoted
    ? 'It is the champion.'
    : model.held
      ? 'It is held for review.'
      : 'It was not promoted.';
  const auc = typeof metrics?.auc === 'number' ? `, with an AUC of ${metrics.auc.toFixed(4)}` : '';
  return `Trained ${version}${auc}. ${standing} ${model.reason}`;
}

/** Turns flight records and airport weather into a numbered version of a delay model. */
export async function trainDelayModel(options?: TrainInput): Promise<TrainResult> {
  const result = await runAndTell<TrainResult>(graphInCode(delayGraph, options), outcomeOf);
  // A run of an earlier release set its memo here.
  if (!tellsItsEnd()) upsertMemo({ outcome: outcomeOf(result) });
  return {
    ...result,
    files: result.files ?? {},
    steps: result.steps.filter(({ step }) => !READS.includes(step)),
    reads: result.steps.filter(({ step }) => READS.includes(step)),
  };
}

import { upsertMemo } from '@temporalio/workflow';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import type { TrainOptions } from '../core/pipeline/options/options';
import type { Graph } from './graph';
import { runAndTell } from './run-graph';

/** What isn't given comes from the worker's temporal.yaml. A null leaves an option unset, whatever that file says. */
export type TrainInput = { [Name in keyof TrainOptions]?: TrainOptions[Name] | null };

// prettier-ignore
export const delayGraph = [
  { step: 'download',         when: 'download' },
  { step: 'readFlights',      session: 'data',  needs: ['download'] },
  { step: 'readWeather',      session: 'data',  needs: ['download'] },
  { step: 'prepareWeather',   session: 'data',  needs: ['readFlights', 'readWeather'] },
  { step: 'joinOrigin',       session: 'data',  needs: ['prepareWeather'] },
  { step: 'joinDestination',  session: 'data',  needs: ['joinOrigin'] },
  { step: 'exportPartitions', session: 'data',  needs: ['joinDestination'] },
  { step: 'importBinary',     session: 'model', needs: ['exportPartitions'] },
  { step: 'split',            session: 'model', needs: ['importBinary'] },
  { step: 'fit',              session: 'model', needs: ['split'] },
  { step: 'evaluate',         session: 'model', needs: ['fit'] },
  { step: 'persistModel',     session: 'model', needs: ['evaluate'] },
] as const satisfies Graph;

const READS = ['readFlights', 'readWeather'];

function outcomeOf({ model, metrics, unchanged, steps }: TrainResult): string {
  if (!model) return `Stopped after ${steps[steps.length - 1].step}, as asked.`;
  const version = `${model.name}@${model.version}`;
  if (unchanged) return `Nothing was new since ${version}, so no version was added.`;
  const auc = typeof metrics?.auc === 'number' ? `, with an AUC of ${metrics.auc.toFixed(4)}` : '';
  return `Trained ${version}${auc}. ${model.promoted ? 'It is the champion.' : 'It was not promoted.'} ${model.reason}`;
}

/** Turns flight records and airport weather into a numbered version of a delay model. */
export async function trainDelayModel(options?: TrainInput): Promise<TrainResult> {
  const result = await runAndTell<TrainResult>(delayGraph, options, outcomeOf);
  // Unlike the current details, a memo can be read when no worker runs.
  upsertMemo({ outcome: outcomeOf(result) });
  return {
    ...result,
    files: result.files ?? {},
    steps: result.steps.filter(({ step }) => !READS.includes(step)),
    reads: result.steps.filter(({ step }) => READS.includes(step)),
  };
}

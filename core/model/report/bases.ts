import type { Baselines } from '../evaluation/outputs';
import { unusedNote } from '../evaluation/wording';
import type { Basis } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { score } from './format';
import { type Html, card, table } from './html';

export const KNOWS: Record<Basis, string> = {
  operations: 'With the schedule, the weather and operations',
  weather: 'With the schedule and the weather',
  schedule: 'With only the schedule',
};

const rowOf = (name: string, { auc, logLoss }: Baselines['history']): string[] => [name, score(auc), score(logLoss)];

export function basesCard({ evaluation: { bases, baselines, metrics } }: ReportContents): Html {
  const fits = bases?.map((one) => rowOf(KNOWS[one.basis] + unusedNote(one), one.metrics));
  const rows = [
    ...(fits ?? [rowOf('This model', metrics)]),
    rowOf('Baseline: the history of the carrier, route and hour', baselines.history),
    rowOf('Baseline: a constant', baselines.constant),
  ];
  const note = `All on the same test flights. The baselines are shares of the training flights.${fits && fits.length > 1 ? ' The rest of this report is about the first fit that is used.' : ''}`;
  return card('Against the baselines', note, table(['Predictor', 'AUC', 'Log loss'], rows));
}

import { capitalised } from '../../flights/features/labels';
import type { Basis } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { score } from './format';
import { type Html, card, table } from './html';

const KNOWS: Record<Basis, string> = {
  operations: 'the schedule, the weather and operations',
  weather: 'the schedule and the weather',
  schedule: 'only the schedule',
};

export function basesCard({ evaluation: { bases } }: ReportContents): Html | undefined {
  if (!bases) return undefined;
  const rows = bases.map(({ basis, metrics }) => [
    capitalised(KNOWS[basis]),
    score(metrics.auc),
    score(metrics.logLoss),
  ]);
  const note =
    'It has a fit for each of these, all tested on the same flights. The rest of this report is about the first.';
  return card('By what is known', note, table(['Known at the cutoff', 'AUC', 'Log loss'], rows));
}

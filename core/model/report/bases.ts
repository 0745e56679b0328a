import type { Basis } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { type Html, card, table } from './html';

const KNOWS: Record<Basis, string> = {
  operations: 'how flights are running',
  weather: 'the weather',
  schedule: 'only the schedule',
};

export function basesCard({ evaluation: { bases } }: ReportContents): Html | undefined {
  if (!bases) return undefined;
  const rows = bases.map(({ basis, metrics }) => [basis, metrics.auc.toFixed(4), metrics.logLoss.toFixed(4)]);
  const note =
    `The version has a fit for each basis, by what is known at the cutoff: ${bases.map(({ basis }) => KNOWS[basis]).join(', or ')}. ` +
    `All are tested on the same flights. The rest of this report is about the fit for ${bases[0].basis}.`;
  return card('By what is known', note, table(['Basis', 'AUC', 'Log loss'], rows));
}

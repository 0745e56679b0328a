import { termChanges } from '../predictor/term-changes';
import type { ReportContents } from './contents';
import { type Html, card, cards, html, list, table } from './html';
import { learnerReportOf } from './learners';

function championCard({ champion, model }: ReportContents): Html | undefined {
  if (!champion) return undefined;
  const both = [champion.comparison.champion.metrics, champion.comparison.challenger.metrics];
  const rows = [
    ['AUC', ...both.map(({ auc }) => auc.toFixed(4))],
    ['Log loss', ...both.map(({ logLoss }) => logLoss.toFixed(4))],
    ['Brier score', ...both.map(({ brier }) => brier.toFixed(4))],
  ];
  return card(
    'Beside the champion',
    'Both on the same test flights.',
    table(['Figure', `v${champion.version}`, `v${model.version}`], rows),
  );
}

export function changesSection(contents: ReportContents): Html {
  const { previous, model } = contents;
  if (!previous) return html`<p>There is no earlier version to compare with.</p>`;
  const learner = learnerReportOf(model);
  const changes = list([...previous.changes, ...termChanges(previous.model, model)]);
  return cards(
    card(`Since version ${previous.model.version}`, 'Data, settings and terms.', changes),
    championCard(contents),
    learner === learnerReportOf(previous.model) && learner.changeCard(previous.model, model),
  );
}

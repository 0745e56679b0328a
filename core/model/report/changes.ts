import type { Coefficient, ModelFile } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { rounded } from './format';
import { type Html, card, cards, html, list, table } from './html';
import { plainName } from './term-names';

const MOST_MOVED = 6;

const keyOf = ({ term, level }: Coefficient): string => JSON.stringify([term, level]);

function termChanges(before: ModelFile, after: ModelFile): string[] {
  const [then, now] = [before, after].map(({ terms }) => terms.map(({ label }) => label));
  const [added, removed] = [now.filter((label) => !then.includes(label)), then.filter((label) => !now.includes(label))];
  return [
    ...(added.length ? [`New terms: ${added.join(', ')}.`] : []),
    ...(removed.length ? [`Terms gone: ${removed.join(', ')}.`] : []),
  ];
}

/** Columns differ in their units, so a move is measured in standard errors where there are any. */
function movedCard(before: ModelFile, after: ModelFile): Html | false {
  const earlier = new Map(before.coefficients.map((it) => [keyOf(it), it.estimate]));
  const moves = after.coefficients.flatMap((it) => {
    const was = earlier.get(keyOf(it)) ?? null;
    if (was === null || it.estimate === null || rounded(was) === rounded(it.estimate)) return [];
    return [{ ...it, was, size: Math.abs(it.estimate - was) / (it.stdError ?? 1) }];
  });
  const rows = moves
    .sort((a, b) => b.size - a.size)
    .slice(0, MOST_MOVED)
    .map(({ term, level, was, estimate }) => [
      html`${plainName(term, after.terms)} <small>${level ?? ''}</small>`,
      rounded(was),
      rounded(estimate),
    ]);
  const note = after.penalty ? 'By the size of the move.' : 'By the size of the move in standard errors.';
  return (
    rows.length > 0 &&
    card('Coefficients that moved most', note, table(['Term', `v${before.version}`, `v${after.version}`], rows))
  );
}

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
  const changes = list([...previous.changes, ...termChanges(previous.model, model)]);
  return cards(
    card(`Since version ${previous.model.version}`, 'Data, settings and terms.', changes),
    championCard(contents),
    movedCard(previous.model, model),
  );
}

import { labelOf } from '../../flights/features/labels';
import type { Performance } from '../evaluation/outputs';
import type { ReportContents } from './contents';
import { driversOf } from './drivers';
import { percent } from './format';
import { type Html, html } from './html';
import { wordsOf } from './words';

const FEARED = 0.1;
const DRIVERS = 3;

/** The share with the outcome among the tenth of flights that scored highest. Tied flights count in proportion. */
export function fearedShare({ curve, rows }: Performance): number {
  const wanted = FEARED * rows;
  let [flagged, caught] = [0, 0];
  for (const { truePositives, falsePositives } of curve) {
    const next = truePositives + falsePositives;
    if (next >= wanted) return (caught + ((truePositives - caught) * (wanted - flagged)) / (next - flagged)) / wanted;
    [flagged, caught] = [next, truePositives];
  }
  return caught / flagged;
}

/** Whole percents, but for a rare outcome. */
const spoken = (share: number): string => percent(share, share < 0.01 ? 2 : share < 0.1 ? 1 : 0);

function howGood(contents: ReportContents): Html {
  const { evaluation } = contents;
  const proven = evaluation.aucInterval[0] > 0.5;
  return html`Of the tenth of flights that it fears most,
    <b>${spoken(fearedShare(evaluation))} were ${wordsOf(contents).was}</b>, against
    ${spoken(evaluation.late / evaluation.rows)} of
    all${!proven && ', but the test does not show that it beats chance'}.`;
}

/** A report never changes and champions do, so it tells only what happened. */
function verdict({ promotion: { promoted, held, reason } }: ReportContents): Html {
  const action = promoted ? 'promoted to champion' : held ? 'held for review' : 'not promoted';
  return html`When it was made, <b>it was ${action}</b>. ${reason}`;
}

function whatRaises(contents: ReportContents): Html {
  const drivers = driversOf(contents, DRIVERS).map(({ column, worst }) => {
    const { text, unit } = labelOf(column);
    const article = unit && unit !== 'flag' ? 'the ' : /^holiday/.test(text) ? 'a ' : '';
    return html`${article}<b>${text}</b>${worst && ` (${worst})`}`;
  });
  if (!drivers.length) return html`Nothing that it knows of a flight raises the risk much.`;
  const [first, ...others] = drivers;
  return html`What most raises the risk is ${first}${others.map((it, at) => [at ? ' and ' : ', then ', it])}.`;
}

/** How good the model is, whether it was promoted and why, and what most raises the risk. */
export function opening(contents: ReportContents): Html {
  return html`<div class="opening">
    <p>${howGood(contents)}</p>
    <p class="${contents.promotion.promoted ? 'promoted' : 'held'}">${verdict(contents)}</p>
    <p>${whatRaises(contents)}</p>
  </div>`;
}

import { type Period, isoDate } from '../../base/calendar';
import { predictorOf } from '../predictor/predictor-of';
import type { ReportContents } from './contents';
import { count, score } from './format';
import { type Html, folded, html, list } from './html';
import { opening } from './opening';

const WARNINGS_UNFOLDED = 5;

const span = ({ from, to }: Period): Html => html`<time>${isoDate(from)}</time> to <time>${isoDate(to)}</time>`;

const figure = (name: string, value: string, note: string): Html =>
  html`<div>
    <dt>${name}</dt>
    <dd><b>${value}</b><small>${note}</small></dd>
  </div>`;

function figures({ evaluation: { metrics, aucInterval, rows, late, baselines } }: ReportContents): Html {
  const share = late / rows;
  return html`<dl class="figures">
    ${figure('AUC (chance is 0.5)', score(metrics.auc), `95% interval ${aucInterval.map((end) => end.toFixed(3)).join(' to ')}`)}
    ${figure('Log loss (less is better)', score(metrics.logLoss), `${score(baselines.constant.logLoss)} for a constant`)}
    ${figure('Brier score (less is better)', score(metrics.brier), `${score(share * (1 - share))} with no model`)}
    ${figure('Test flights', count(rows), 'which it never saw in training')}
  </dl>`;
}

function warningsOf(warnings: string[]): Html | false {
  const rest = warnings.slice(WARNINGS_UNFOLDED);
  return (
    warnings.length > 0 &&
    html`<aside class="notice warnings">
      <b>${warnings.length === 1 ? 'One warning' : `${warnings.length} warnings`}</b>
      ${list(warnings.slice(0, WARNINGS_UNFOLDED))} ${rest.length > 0 && folded(`${rest.length} more`, list(rest))}
    </aside>`
  );
}

export function headline(contents: ReportContents): Html {
  const { model, periods, rows } = contents;
  const { outcome, join } = predictorOf(model);
  const ahead = join.lead ? `${join.lead} ${join.lead === 1 ? 'hour' : 'hours'} before` : 'at the hour of';
  const known =
    join.align === 'legacy' ? 'with weather on the legacy clock' : `from what is known ${ahead} its departure`;
  const { where } = model.madeBy.settings;
  return html`<header>
    <p class="kicker">Crosswind model report · ${model.madeBy.createdAt.slice(0, 16).replace('T', ' ')} UTC</p>
    <h1>${model.name} <span>version ${model.version}</span></h1>
    ${opening(contents)} ${figures(contents)}
    <p class="lede">
      It gives the chance that a flight ${outcome.event}, ${known} (recipe ${join.recipe}). Trained on
      ${count(rows.train)} flights of ${span(periods.train)}, and tested on those of ${span(periods.test)}.
      ${where !== undefined && html`Only flights where <code>${String(where)}</code> count.`}
      ${model.heldOut && 'The published model was then fitted again, on both periods together.'}
    </p>
    ${warningsOf(contents.warnings)}
  </header>`;
}

import type { ModelFile, Coefficient } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { count, rounded } from './format';
import { card, type Content, type Html, folded, html, table } from './html';
import { LevelNames, factorOf, plainName } from './term-names';

const LONGEST_UNFOLDED = 3;
const MANY_TERMS = 30;
const MOST_MOVED = 6;

function tableOf(
  first: string,
  coefficients: Coefficient[],
  nameOf: (it: Coefficient) => Content,
  tested: boolean,
): Html {
  const rows = coefficients.map((it) => {
    const p = it.p !== null && it.p < 1e-4 ? '<0.0001' : (it.p?.toFixed(4) ?? '–');
    const tests = [rounded(it.stdError), it.z?.toFixed(2).replace('-', '−') ?? '–', p];
    return [nameOf(it), it.dropped ? 'dropped' : rounded(it.estimate), ...(tested ? tests : [])];
  });
  return table([first, 'Estimate', ...(tested ? ['Std. error', 'z', 'p'] : [])], rows);
}

export function coefficientsSection(contents: ReportContents): Html {
  const { coefficients, fit, formula, penalty, terms } = contents.model;
  const names = new LevelNames(contents);
  const byTerm = new Map<string, Coefficient[]>();
  for (const { term } of coefficients) byTerm.set(term, []);
  for (const it of coefficients) byTerm.get(it.term)?.push(it);
  const short = [...byTerm.values()].filter((its) => its.length <= LONGEST_UNFOLDED).flat();
  const long = [...byTerm].filter(([, its]) => its.length > LONGEST_UNFOLDED);
  const tested = coefficients.some(({ stdError }) => stdError !== null);
  const dropped = coefficients.filter((it) => it.dropped).length;
  const nameOf = ({ term, level }: Coefficient): Html =>
    html`${term} ${level !== null && html`<small>${level}</small>`}`;
  const ending = fit.converged ? 'converged in' : 'did not converge in';
  const levelOf = ({ term, level }: Coefficient): Html => {
    const factor = terms.find(({ label }) => label === term);
    const name = level === null ? '' : names.of(factor && factorOf(factor), level);
    return html`${level ?? ''} <small>${name !== level && name}</small>`;
  };
  const details = html`<pre>${formula}</pre>
    <div class="card coefficients">
      ${tableOf('Term', short, nameOf, tested)}
      ${long.map(([term, its]) =>
        folded(html`${term} <small>${count(its.length)} coefficients</small>`, tableOf('Level', its, levelOf, tested)),
      )}
    </div>`;
  const summary = `The formula's ${count(terms.length)} terms, and their coefficients`;
  return html`<p>
      Logistic regression ${penalty ? `with a ridge penalty of ${rounded(penalty)}` : 'by maximum likelihood'}, which
      ${ending} ${fit.iterations} iterations. Rank
      ${count(fit.rank)}${dropped > 0 && `, with ${count(dropped)} dropped as collinear`}. Deviance
      ${count(fit.deviance)}, against ${count(fit.nullDeviance)} with no terms.
      ${fit.aic !== null && `AIC ${count(fit.aic)}.`} Estimates are in log-odds for each unit of the column.
    </p>
    ${terms.length > MANY_TERMS ? html`<div class="more">${folded(summary, details)}</div>` : details}`;
}

const keyOf = ({ term, level }: Coefficient): string => JSON.stringify([term, level]);

/** Columns differ in their units, so a move is measured in standard errors where there are any. */
export function movedCard(before: ModelFile, after: ModelFile): Html | false {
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

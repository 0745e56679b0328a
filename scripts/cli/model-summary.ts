import { formatPeriod } from '../../core/base/period';
import { counted, formatCount } from '../../core/base/wording';
import { briefLabel } from '../../core/model/formula/terms';
import {
  MISSING_LEVEL,
  type Coefficient,
  type FitFacts,
  type FittedModel,
  type Forest,
} from '../../core/model/scoring/model-file';
import { printable } from './output';
import { table, type Cell } from './table';

/** A term with more coefficients than this takes one line. */
const FOLD_ABOVE = 6;
/** In a model of more terms than this, every term takes one line, and missing values' coefficients are left out. */
const MANY_TERMS = 30;
const MOST_SPLIT_ON = 15;
const STARS = [
  [0.001, '***'],
  [0.01, '**'],
  [0.05, '*'],
  [0.1, '.'],
] as const;

export const hasManyTerms = ({ coefficients }: FittedModel): boolean =>
  new Set(coefficients.map(({ term }) => term)).size > MANY_TERMS;

function figure(value: number | null): string {
  if (value === null) return 'NA';
  const size = Math.abs(value);
  return size && (size < 1e-4 || size >= 1e5) ? value.toExponential(2) : value.toFixed(size < 0.01 ? 6 : 4);
}

function testOf({ stdError, z, p }: Coefficient): Cell[] {
  if (z === null || p === null) return ['NA', 'NA', 'NA'];
  const shown = p < 2e-16 ? '<2e-16' : p < 1e-4 ? p.toExponential(1) : p.toFixed(4);
  return [figure(stdError), z.toFixed(2), shown, STARS.find(([limit]) => p < limit)?.[1]];
}

function foldedRow(term: string, coefficients: Coefficient[], tested: boolean): Cell[] {
  const estimates = coefficients.flatMap(({ estimate }) => estimate ?? []).sort((a, b) => a - b);
  const last = estimates.length - 1;
  const between = (at: number): number => (estimates[Math.floor(at)] + estimates[Math.ceil(at)]) / 2;
  const spread = [0, last / 2, last].map((at) => figure(last < 0 ? null : between(at)));
  const significant = coefficients.filter(({ p }) => p !== null && p < 0.05).length;
  return [term, coefficients.length, ...spread, ...(tested ? [significant] : [])];
}

/** Breaks a long line at its spaces. */
export function wrap(text: string, indent = '  ', width = Math.min(process.stdout.columns || 100, 100)): string {
  const lines = [''];
  for (const word of text.split(' ')) {
    const line = lines.at(-1)!;
    if (line.trim() && line.length + word.length >= width) lines.push(indent + word);
    else lines[lines.length - 1] = line ? `${line} ${word}` : word;
  }
  return lines.join('\n');
}

export function fitSummary({ converged, iterations, rank, deviance, nullDeviance, aic }: FitFacts): string {
  const amount = (value: number): string =>
    value.toLocaleString('en-US', { minimumFractionDigits: 1, maximumFractionDigits: 1 });
  return [
    `    Null deviance: ${amount(nullDeviance)}`,
    `Residual deviance: ${amount(deviance)} with ${counted(rank, 'coefficient')}`,
    ...(aic === null ? [] : [`              AIC: ${amount(aic)}`]),
    `${converged ? 'Converged' : 'Did NOT converge'} in ${counted(iterations, 'iteration')}.`,
  ].join('\n');
}

/** A regression as R's `summary` prints one. Long factors are folded unless `all` is set. */
function regressionSummary(model: FittedModel, all: boolean): string {
  const tested = !model.penalty;
  const isLong = !all && hasManyTerms(model);
  const shown = model.coefficients.filter(({ level }) => !isLong || level !== MISSING_LEVEL);
  const hidden = model.coefficients.length - shown.length;
  const byTerm = new Map<string, Coefficient[]>();
  for (const coefficient of shown) {
    if (!byTerm.has(coefficient.term)) byTerm.set(coefficient.term, []);
    byTerm.get(coefficient.term)!.push(coefficient);
  }
  const rows: Cell[][] = [];
  const folded: Cell[][] = [];
  for (const [label, coefficients] of byTerm) {
    const term = briefLabel(label);
    if (!all && coefficients.length > (isLong ? 1 : FOLD_ABOVE)) {
      folded.push(foldedRow(term, coefficients, tested));
      continue;
    }
    for (const one of coefficients) {
      rows.push([
        one.level === null ? term : `${term} ${one.level}`,
        figure(one.estimate),
        ...(tested ? testOf(one) : []),
      ]);
    }
  }
  const dropped = model.coefficients.filter((coefficient) => coefficient.dropped).length;
  const heading = [
    `Coefficients${tested ? '' : `, with a ridge penalty of ${Number(model.penalty.toPrecision(3))}`}:`,
    dropped ? ` (${formatCount(dropped)} not defined because of singularities)` : '',
  ].join('');
  return [
    wrap(`Formula: ${printable(model.formula)}`),
    '',
    heading,
    table(rows, ['', 'Estimate', ...(tested ? ['Std. Error', 'z value', 'Pr(>|z|)'] : [])]),
    ...(tested ? ['---', "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"] : []),
    ...(folded.length
      ? ['', table(folded, ['Folded:', 'Coefficients', 'Lowest', 'Median', 'Highest', ...(tested ? ['p < 0.05'] : [])])]
      : []),
    ...(hidden ? [`Not shown: ${counted(hidden, 'coefficient')} for missing values.`] : []),
    '',
    fitSummary(model.fit),
  ].join('\n');
}

function forestSummary({ features, trees, stopping: { days, losses }, lightgbm }: Forest, all: boolean): string {
  const splits = new Map<string, number>();
  for (const at of trees.flatMap(({ feature }) => feature)) {
    splits.set(features[at].column, (splits.get(features[at].column) ?? 0) + 1);
  }
  const rows = [...splits].sort(([, a], [, b]) => b - a);
  const shown = all ? rows : rows.slice(0, MOST_SPLIT_ON);
  const stopping = `On the latest training days, ${formatPeriod(days)}, trees from the days before took the log loss from ${losses[0].toFixed(4)} to ${Math.min(...losses).toFixed(4)}.`;
  return [
    wrap(
      printable(
        `Trees: LightGBM ${lightgbm} added ${counted(trees.length, 'tree')} to a logistic regression. ${stopping}`,
      ),
    ),
    ...(rows.length ? ['', table(shown, ['Input', 'Splits'])] : []),
    ...(rows.length > shown.length
      ? [`Not shown: ${counted(rows.length - shown.length, 'input')} with fewer splits.`]
      : []),
  ].join('\n');
}

/** For trees, the regression under them is left out unless `all` is set. */
export function modelSummary(model: FittedModel, { all = false } = {}): string {
  if (!model.forest) return regressionSummary(model, all);
  const start = all ? regressionSummary(model, all) : wrap(`Formula: ${printable(model.formula)}`);
  return `${start}\n\n${forestSummary(model.forest, all)}`;
}

/** One sentence, in place of a summary that would fill several screens. */
export function briefSummary({ terms, fit, penalty, forest }: FittedModel): string {
  const size = `${counted(terms.length, 'term')} and ${counted(fit.rank, 'coefficient')}`;
  const ridge = penalty ? `, with a ridge penalty of ${Number(penalty.toPrecision(3))}` : '';
  const trees = forest ? `${counted(forest.trees.length, 'tree')} on top of ` : '';
  const failure = fit.converged ? '' : ` It did NOT converge in ${counted(fit.iterations, 'iteration')}.`;
  return wrap(`Model: ${trees}a logistic regression of ${size}${ridge}.${failure}`);
}

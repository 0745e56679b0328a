import { type Values, columnsOfTerm, contributionOf } from './effects';
import { explainerOf } from './forest';
import type { Fit, Forest } from './model-file';

export interface Explanation {
  score: number;
  /** The log-odds of the average training flight. With all the shares added, it is the row's log-odds. */
  baseline: number;
  /** The formula's terms in order or, for trees, the inputs. `unseen` marks a level that training never saw. */
  terms: { term: string; share: number; unseen: boolean }[];
}

type Shares = Omit<Explanation, 'score'> & { logOdds: number };

function sharesByTerm({ intercept, terms }: Fit): (values: Values) => Shares {
  const baseline = terms.reduce((sum, { mean }) => sum + mean, intercept);
  return (values) => {
    let total = intercept;
    const shares = terms.map((term) => {
      const { logOdds, unseen } = contributionOf(term, values);
      total += logOdds;
      return { term: term.label, share: logOdds - term.mean, unseen };
    });
    return { logOdds: total, baseline, terms: shares };
  };
}

/** The places in `inputs` that get each term's share, in equal parts, and each feature's. */
export function creditsOf({ inputs, terms }: Fit, { features }: Forest): { terms: number[][]; features: number[] } {
  const placeOf = (column: string): number => inputs.findIndex(({ name }) => name === column);
  return {
    terms: terms.map((term) => columnsOfTerm(term).map(placeOf)),
    features: features.map(({ column }) => placeOf(column)),
  };
}

function sharesByInput(fit: Fit, forest: Forest): (values: Values) => Shares {
  const [startOf, trees, credits] = [sharesByTerm(fit), explainerOf(forest), creditsOf(fit, forest)];
  return (values) => {
    const start = startOf(values);
    const terms = fit.inputs.map(({ name }) => ({ term: name, share: 0, unseen: false }));
    start.terms.forEach(({ share, unseen }, at) => {
      for (const place of credits.terms[at]) {
        terms[place].share += share / credits.terms[at].length;
        terms[place].unseen ||= unseen && fit.inputs[place].type === 'text';
      }
    });
    let logOdds = start.logOdds + trees.baseline;
    trees.sharesOf(trees.read(values)).forEach((share, at) => {
      terms[credits.features[at]].share += share;
      logOdds += share;
    });
    return { logOdds, baseline: start.baseline + trees.baseline, terms };
  };
}

/** Scores a row and says why. Null for a row that lacks a value. */
export function rowExplainerOf(fit: Fit): (values: Values) => Explanation | null {
  const sharesOf = fit.forest ? sharesByInput(fit, fit.forest) : sharesByTerm(fit);
  return (values) => {
    const { logOdds, baseline, terms } = sharesOf(values);
    return Number.isFinite(logOdds) ? { score: 1 / (1 + Math.exp(-logOdds)), baseline, terms } : null;
  };
}

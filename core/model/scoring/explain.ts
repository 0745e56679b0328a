import { columnsOfTerm } from './effects';
import type { Fits, Forest } from './model-file';
import { allInputsOf } from './records';
import type { CellReader, Row } from './row';
import { assertIsRow } from './row-check';
import { RowScorer } from './row-scorer';

export interface Explanation {
  score: number;
  /** The log-odds of the average training flight. With all the shares added, it is the row's log-odds. */
  baseline: number;
  /** The formula's terms in order or, for trees, the inputs. `unseen` marks a level that training never saw. */
  terms: { term: string; share: number; unseen: boolean }[];
}

/** The places in `allInputsOf` that get each term's share, in equal parts, and each feature's. */
export function creditsOf(fit: Fits, { features }: Forest): { terms: number[][]; features: number[] } {
  const [inputs, { terms }] = [allInputsOf(fit), fit];
  const placeOf = (column: string): number => inputs.findIndex(({ name }) => name === column);
  return {
    terms: terms.map((term) => columnsOfTerm(term).map(placeOf)),
    features: features.map(({ column }) => placeOf(column)),
  };
}

type Shares = () => Explanation['terms'];

const sharesByTerm =
  ({ terms }: Fits, { termShares, termsUnseen }: RowScorer): Shares =>
  () =>
    terms.map(({ label }, at) => ({ term: label, share: termShares[at], unseen: termsUnseen[at] === 1 }));

function sharesByInput(fit: Fits, forest: Forest, { inputs, termShares, termsUnseen, treeShares }: RowScorer): Shares {
  const credits = creditsOf(fit, forest).terms;
  return () => {
    const shares = inputs.map(({ name }, place) => ({ term: name, share: treeShares[place], unseen: false }));
    credits.forEach((places, at) => {
      for (const place of places) {
        shares[place].share += termShares[at] / places.length;
        shares[place].unseen ||= termsUnseen[at] === 1 && inputs[place].type === 'text';
      }
    });
    return shares;
  };
}

/** Scores a row and says why. Null for a row that lacks a value. */
export function rowExplainerOf(fit: Fits, readers: ReadonlyMap<string, CellReader>): (row: Row) => Explanation | null {
  const scorer = new RowScorer(fit);
  const shares = fit.forest ? sharesByInput(fit, fit.forest, scorer) : sharesByTerm(fit, scorer);
  return (row) => {
    assertIsRow(row, readers);
    fit.inputs.forEach(({ name, type }, place) => {
      const value = readers.get(name)!(row);
      if (type === 'text') scorer.texts[place] = value as string | null;
      else scorer.numbers[place] = (value as number | null) ?? NaN;
    });
    const logOdds = scorer.logOdds();
    if (Number.isNaN(logOdds)) return null;
    return { score: 1 / (1 + Math.exp(-logOdds)), baseline: scorer.baseline, terms: shares() };
  };
}

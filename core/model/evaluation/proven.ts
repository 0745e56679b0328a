import { everyFitOf, fitIn } from '../scoring/fits';
import type { Basis, Fit, Fits, FittedModel, Tested } from '../scoring/model-file';
import { isClearGain, pairOf, type Gains } from './gains';

/** Why a fit doesn't answer. Neither is set for one that does. */
export interface Verdict {
  unproven?: true;
  /** Too few test flights had its data. */
  untested?: true;
}

export interface TestedBasis extends Tested, Verdict {
  basis: Basis;
  reasons: string[];
}

/**
 * A fit answers if it did clearly better than every poorer one that answers, on the flights that had the data of both.
 * @param bases The richest first, as the verdicts are.
 */
export function verdictsOf(bases: readonly Basis[], byFile: readonly Gains[]): Verdict[] {
  const verdicts: Verdict[] = [];
  const answering: Basis[] = [];
  for (const basis of bases.toReversed()) {
    const wins = answering.map((poorer) => isClearGain(byFile.map((gains) => gains.get(pairOf(basis, poorer)))));
    if (wins.includes(false)) verdicts.unshift({ unproven: true });
    else if (wins.length && !wins.includes(true)) verdicts.unshift({ unproven: true, untested: true });
    else {
      verdicts.unshift({});
      answering.push(basis);
    }
  }
  return verdicts;
}

/** One that was never tested is not. */
export const isProven = (basis: Basis | undefined, tests: readonly TestedBasis[]): boolean =>
  tests.some((test) => test.basis === basis && !test.unproven);

/**
 * The model with each fit's test figures, and with those set aside that didn't prove themselves. A refit takes the
 * figures of the held-out fit of its basis.
 * @param tests The richest first.
 */
export function withTests(model: FittedModel, tests: readonly TestedBasis[]): FittedModel {
  function arranged(fits: Fits): Fits {
    const all = everyFitOf(fits).map((fit): Fit => {
      const { rows, late, metrics, reasons } = tests.find(({ basis }) => basis === fit.basis) ?? {};
      return metrics ? { ...fit, tested: { rows: rows!, late: late!, metrics }, reasons } : fit;
    });
    const unproven = all.slice(0, -1).filter(({ basis }) => !isProven(basis, tests));
    const [first, ...poorer] = all.filter((fit) => !unproven.includes(fit));
    return {
      ...fitIn(first),
      records: fits.records,
      poorer: poorer.length ? poorer : undefined,
      unproven: unproven.length ? unproven : undefined,
    };
  }
  return { ...model, ...arranged(model), heldOut: model.heldOut && arranged(model.heldOut) };
}

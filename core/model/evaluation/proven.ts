import { everyFitOf, fitIn } from '../scoring/fits';
import type { Basis, Fit, Fits, FittedModel, Tested } from '../scoring/model-file';

export interface TestedBasis extends Tested {
  basis: Basis;
  reasons: string[];
}

/** Whether the fit for a basis did better than every one that needs less. One that was never tested did not. */
export function isProven(basis: Basis | undefined, tests: readonly Omit<TestedBasis, 'reasons'>[]): boolean {
  const at = tests.findIndex((test) => test.basis === basis);
  return at >= 0 && tests.slice(at + 1).every(({ metrics }) => tests[at].metrics.logLoss < metrics.logLoss);
}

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

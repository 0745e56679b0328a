import type { Period } from '../../base/calendar';
import type { Evaluation, Performance } from './outputs';

/** One model on the rows that it can score. If they are all of one class, the AUC is NaN. */
export interface Measured extends Performance, Pick<Evaluation, 'aucInterval'> {
  /** The mean score. */
  predicted: number;
}

/** How a champion did on days that it never saw. */
export interface Watch {
  version: number;
  days: Period;
  /** The same days, as dates. */
  period: string;
  rows: number;
  /** Null if every flight had the same outcome. */
  auc: number | null;
  logLoss: number;
  /** The share of flights that it expected to have the outcome, and the share that had it. */
  predicted: number;
  actual: number;
  /** Its AUC on its own test days. */
  testAuc: number;
  /** It did worse by more than chance and the seasons explain. */
  drift: boolean;
}

import type { Airport } from '../../flights/airports/roster';
import type { JoinSettings } from '../../flights/features/join-settings';
import type { Outcome } from '../../flights/features/outcome';
import type { Frame } from '../../frames/frame';
import type { Basis, Input, Tested } from '../scoring/model-file';

export interface Prediction {
  /** The probability of the outcome. NaN for a row that lacks a value. */
  scores: Float64Array;
  /** By term, the scored rows with a level that training never saw. Terms with none are absent. */
  unseen: Record<string, number>;
}

/** The part of a predictor that depends on which learner made the model. */
export interface Learned {
  readonly learner: 'logistic' | 'trees';
  /** What a score is put down to, by label: a formula's terms, or the inputs of a learner that has none. */
  readonly terms: readonly string[];
  /** Scores joined rows. An airport is known as `nameOf` names it, or by either name that the model remembers. */
  predict(frame: Frame): Prediction;
  /** For each of `terms`, the sum over the rows of how far it moves their log-odds, either way. All must have a score. */
  influence(frame: Frame): number[];
}

/** All that evaluation, promotion, `score` and the report know of a model. A thread makes its own, with `predictorOf`. */
export interface Predictor extends Learned {
  readonly outcome: Outcome;
  /** Absent if the model is not fitted by basis. */
  readonly basis?: Basis;
  readonly tested?: Tested;
  readonly formula: string;
  readonly inputs: readonly Input[];
  readonly join: JoinSettings;
  /** The levels that training saw in any of these columns. */
  levelsSeen(columns: readonly string[]): Set<string>;
  /** The airport's level in this model, which is its id or its code, wherever the files tell both. */
  nameOf(airport: Airport): string;
}

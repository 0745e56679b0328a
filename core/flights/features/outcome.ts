/** The joined column that models learn: 1, 0 or missing for each flight. */
export const OUTCOME = 'ArrDel15';

/** What a model predicts. */
export interface Outcome {
  /** The joined column that says whether it happened. */
  column: string;
  /** The column in which scores are written. */
  scoreColumn: string;
  /** Ends the sentence "The chance that a flight…". */
  event: string;
}

export const LATE_ARRIVAL: Outcome = {
  column: OUTCOME,
  scoreColumn: `${OUTCOME}_Pred`,
  event: 'arrives 15 minutes late or more',
};

// How often a run's progress is signalled, and how much is said of its errors. Temporal limits a history and each payload.
import { clipped } from '../../base/wording';

/** The pause before news that can't wait. A stage or a session that ends sooner sends none. */
export const BRIEF_PAUSE_MS = 700;
/** Other news waits this share of the time so far, which keeps even a day's work under 200 signals. */
export const PAUSE_SHARE = 1 / 20;

const LONGEST_ERROR = { first: 6000, later: 100 };
const ERRORS_IN_FULL = 20;

/** Clips the errors of one result, which holds every failed step's: the first few a little, and the rest much. */
export function errorClipper(): (error: string) => string {
  let count = 0;
  return (error) => clipped(error, ++count > ERRORS_IN_FULL ? LONGEST_ERROR.later : LONGEST_ERROR.first);
}

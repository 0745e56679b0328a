import { OUTCOME, type Outcome } from '../../flights/features/outcome';
import type { Basis } from '../scoring/model-file';

/** Ends the sentence "The other flights were…". */
export const oppositeOf = ({ column, adjective }: Outcome): string =>
  column === OUTCOME ? 'on time' : `not ${adjective}`;

export const unprovenWarning = (basis: Basis): string =>
  `The model did no better in its test with ${basis === 'weather' ? 'the weather' : "the day's operations"} than without, so it doesn't answer on the basis ${basis}.`;

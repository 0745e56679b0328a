import { OUTCOME, type Outcome } from '../../flights/features/outcome';

/** Ends the sentence "The other flights were…". */
export const oppositeOf = ({ column, adjective }: Outcome): string =>
  column === OUTCOME ? 'on time' : `not ${adjective}`;

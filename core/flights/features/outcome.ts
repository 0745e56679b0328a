// `crosswind/model` bundles this file, so it imports nothing.

/** The default outcome, which every joined table has: 1, 0 or missing for each flight. */
export const OUTCOME = 'ArrDel15';

/** What a model predicts. */
export interface Outcome {
  /** The joined column that says whether it happened. */
  column: string;
  /** The column in which scores are written. */
  scoreColumn: string;
  /** Ends the sentence "The chance that a flight…". */
  event: string;
  /** Ends the sentence "14% of flights were…". */
  adjective: string;
}

/** For messages and help. */
export const OUTCOME_CHOICES = 'ArrDelN for N minutes late (from 1, such as ArrDel15), Cancelled or Disrupted';

/** The N of ArrDelN. It starts at 1, since some files write 0 for every early flight. */
export function thresholdOf(name: string): number | undefined {
  const [, minutes] = /^ArrDel([1-9]\d{0,3})$/.exec(name) ?? [];
  return minutes === undefined ? undefined : Number(minutes);
}

export const isOutcome = (name: string): boolean =>
  name === 'Cancelled' || name === 'Disrupted' || thresholdOf(name) !== undefined;

/** The outcome of this name, which is the default where settings or a model file have none. */
export function outcomeOf(name: string = OUTCOME): Outcome {
  if (!isOutcome(name)) throw new Error(`The outcome can't be ${name}. Give ${OUTCOME_CHOICES}.`);
  const columns = { column: name, scoreColumn: `${name}_Pred` };
  if (name === 'Cancelled') return { ...columns, event: 'is cancelled', adjective: 'cancelled' };
  if (name === 'Disrupted') {
    const event = 'arrives 15 minutes late or more, is cancelled or is diverted';
    return { ...columns, event, adjective: 'disrupted' };
  }
  const late = `${thresholdOf(name)} minute${name === 'ArrDel1' ? '' : 's'} late`;
  return { ...columns, event: `arrives ${late} or more`, adjective: name === OUTCOME ? 'late' : late };
}

/** Ends the sentence "The other flights were…". */
export const oppositeOf = ({ column, adjective }: Outcome): string =>
  column === OUTCOME ? 'on time' : `not ${adjective}`;

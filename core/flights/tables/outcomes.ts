import { InputError } from '../../base/errors';
import { someOf } from '../../base/wording';
import { MISSING, type Frame, type IntegerColumn } from '../../frames/frame';
import { OUTCOME, thresholdOf } from '../features/outcome';
import type { FlightField, FlightSource } from '../sources/records/records';

/** The fields of a flight that an outcome is made from. A file must have the first. */
export function outcomeFields(outcome: string): FlightField[] {
  if (outcome === OUTCOME) return [OUTCOME];
  if (outcome === 'Cancelled') return ['Cancelled'];
  return outcome === 'Disrupted' ? ['Cancelled', 'Diverted', OUTCOME] : ['ArrDelay'];
}

/** Refuses files that can't tell whether an outcome other than the default happened. Reading checks the default. */
export function checkOutcome(outcome: string, sources: readonly FlightSource[]): void {
  if (outcome === OUTCOME) return;
  const [needed] = outcomeFields(outcome);
  const [file, ...others] = sources.filter(({ rows, fields }) => rows && !fields.includes(needed)).map((it) => it.name);
  if (file === undefined) return;
  const what = needed === 'Cancelled' ? 'cancellations (CANCELLED)' : "the arrival's delay in minutes (ARR_DELAY)";
  throw new InputError(
    `It has no column for ${what}, which the outcome ${outcome} needs.${others.length ? ` Nor has ${someOf(others, 3)}.` : ''}`,
    `Download it again with that column, or keep the outcome ${OUTCOME}.`,
    { file },
  );
}

/** 1 where it happened, 0 where it didn't, and missing where the flight's record doesn't say. */
export function outcomeColumn(outcome: string, { rows, columns }: Frame): IntegerColumn {
  const [first, diverted, late] = outcomeFields(outcome).map((field) => columns[field].values as Int32Array);
  if (outcome === OUTCOME || outcome === 'Cancelled') return { type: 'integer', values: first };
  const threshold = thresholdOf(outcome);
  const values = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    if (threshold === undefined) values[row] = first[row] === 1 || diverted[row] === 1 ? 1 : late[row];
    else values[row] = first[row] === MISSING ? MISSING : Number(first[row] >= threshold);
  }
  return { type: 'integer', values };
}

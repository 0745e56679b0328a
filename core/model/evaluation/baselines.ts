// What any model has to beat: the training flights' late share, and the same by carrier, route and hour.
import type { WorkContext } from '../../engine/steps/step';
import type { FileRef } from '../../engine/store/workspace';
import type { Job } from '../../engine/threads/job';
import { threaded } from '../../engine/threads/pool';
import { SAME_FLIGHT } from '../../flights/features/track-records';
import type { Frame } from '../../frames/frame';
import { inOrder } from '../logistic/prepare/in-order';
import { placesOf } from '../predictor/record-columns';
import { HOURS, keyColumnsOf, keyOf } from '../scoring/records';
import { trainingBlocks, type TrainingFiles } from '../split/training-blocks';
import { Tally } from '../track-records/tally';

/** A group's share starts from so many flights at its hour's share, and that from as many at the constant. */
const SMOOTHING = 25;

export const BASELINE_COLUMNS = keyColumnsOf(SAME_FLIGHT);

const call = threaded<typeof import('./baselines')>('core/model/evaluation/baselines');

export interface LateShares {
  constant: number;
  /** Entry 0 stands for any carrier and route that training never saw. */
  entries: Map<string, number>;
  /** For each entry, by hour. */
  shares: Float32Array;
}

/** Runs in a thread. `sums` has the flights and the late ones, by entry and hour. */
export function countLate(files: TrainingFiles, job: Job): Pick<Tally, 'entries' | 'sums'> & { total: number[] } {
  const [tally, total] = [new Tally(SAME_FLIGHT, 2), [0, 0]];
  for (const block of trainingBlocks(files, BASELINE_COLUMNS, job)) {
    const [places, late] = [tally.placesOf(block), block.columns[files.outcome].values];
    const { sums } = tally;
    total[0] += block.rows;
    for (let row = 0; row < block.rows; row++) {
      total[1] += late[row];
      if (places[row] < 0) continue;
      sums[2 * places[row]]++;
      sums[2 * places[row] + 1] += late[row];
    }
  }
  return { entries: tally.entries, sums: tally.sums, total };
}

export async function learnLateShares(
  context: WorkContext,
  files: FileRef[],
  rows: Omit<TrainingFiles, 'paths'>,
): Promise<LateShares> {
  const [byKey, byHour] = [new Map<string, Float64Array>(), new Float64Array(2 * HOURS)];
  let [flights, late] = [0, 0];
  await inOrder(
    files,
    context.resources.threads,
    (file) =>
      context.workspace.withFiles([file], (paths) => call('countLate', { ...rows, paths }, context), context.signal),
    ({ entries, sums, total }) => {
      [flights, late] = [flights + total[0], late + total[1]];
      for (const [key, entry] of entries) {
        const own = byKey.get(key) ?? new Float64Array(2 * HOURS);
        byKey.set(key, own);
        for (let at = 0; at < own.length; at++) {
          own[at] += sums[2 * HOURS * entry + at];
          byHour[at] += sums[2 * HOURS * entry + at];
        }
      }
    },
  );
  const constant = late / flights;
  const smoothed = (sums: Float64Array, hour: number, usual: number): number =>
    (sums[2 * hour + 1] + SMOOTHING * usual) / (sums[2 * hour] + SMOOTHING);
  const shares = new Float32Array(HOURS * (1 + byKey.size));
  [byHour, ...byKey.values()].forEach((sums, entry) => {
    for (let hour = 0; hour < HOURS; hour++)
      shares[HOURS * entry + hour] = smoothed(sums, hour, entry ? shares[hour] : constant);
  });
  return { constant, shares, entries: new Map([...byKey.keys()].map((key, at) => [key, at + 1])) };
}

export function historyScores({ constant, entries, shares }: LateShares, frame: Frame): Float64Array {
  const places = placesOf(frame, SAME_FLIGHT, (levels) => entries.get(keyOf(levels)) ?? 0);
  const scores = new Float64Array(frame.rows);
  for (let row = 0; row < frame.rows; row++) scores[row] = places[row] < 0 ? constant : shares[places[row]];
  return scores;
}

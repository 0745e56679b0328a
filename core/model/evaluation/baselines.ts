// What any model has to beat: the training flights' late share, and the same by carrier, route and hour.
import type { WorkContext } from '../../engine/steps/step';
import type { FileRef } from '../../engine/store/workspace';
import type { Job } from '../../engine/threads/job';
import { threaded } from '../../engine/threads/pool';
import { SAME_FLIGHT } from '../../flights/features/track-records';
import type { Frame } from '../../frames/frame';
import { Placer, newEntries, type Entries } from '../predictor/entries';
import { HOURS, keyColumnsOf } from '../scoring/records';
import { trainingBlocks, type TrainingFiles } from '../split/training-blocks';

/** A group's share starts from so many flights at its hour's share, and that from as many at the constant. */
const SMOOTHING = 25;
/** Bounds the memory. The latest carriers and routes count, and decades of US flights have fewer. */
const MOST_ENTRIES = 2 ** 17;

export const BASELINE_COLUMNS = keyColumnsOf(SAME_FLIGHT);

const call = threaded<typeof import('./baselines')>('core/model/evaluation/baselines');

export interface LateShares {
  constant: number;
  byHour: number[];
  entries: Entries;
  /** For each of the entries' places, its flights and then the late ones. The threads share it. */
  counts: Int32Array;
}

/** Runs in a thread. */
export function countLate(files: TrainingFiles, job: Job): LateShares {
  const entries = newEntries(SAME_FLIGHT, MOST_ENTRIES);
  const counts = new Int32Array(new SharedArrayBuffer(8 * HOURS * MOST_ENTRIES));
  /** As `counts`, by the hour, after a place for the flights without one. */
  const hours = new Float64Array(2 * (1 + HOURS));
  for (const block of trainingBlocks(files, BASELINE_COLUMNS, job)) {
    const [placer, late] = [new Placer(block), block.columns[files.outcome].values];
    const [places, slots] = [placer.placesIn(entries, true), placer.slotsOf(SAME_FLIGHT)];
    for (let row = 0; row < places.length; row++) {
      hours[2 * slots[row] + 2]++;
      hours[2 * slots[row] + 3] += late[row];
      if (places[row] < 0) continue;
      counts[2 * places[row]]++;
      counts[2 * places[row] + 1] += late[row];
    }
  }
  const [flights, late] = [0, 1].map((odd) => hours.reduce((sum, count, at) => sum + (at % 2 === odd ? count : 0), 0));
  const byHour = Array.from({ length: HOURS }, (_, hour) => smoothed(hours, hour + 1, late / flights));
  return { constant: late / flights, byHour, entries, counts };
}

const smoothed = (counts: Int32Array | Float64Array, place: number, usual: number): number =>
  (counts[2 * place + 1] + SMOOTHING * usual) / (counts[2 * place] + SMOOTHING);

export function learnLateShares(
  context: WorkContext,
  files: FileRef[],
  rows: Omit<TrainingFiles, 'paths'>,
): Promise<LateShares> {
  return context.workspace.withFiles(files, (paths) => call('countLate', { ...rows, paths }, context), context.signal);
}

export function historyScores({ constant, byHour, entries, counts }: LateShares, frame: Frame): Float64Array {
  const placer = new Placer(frame);
  const [places, slots] = [placer.placesIn(entries), placer.slotsOf(SAME_FLIGHT)];
  const scores = new Float64Array(frame.rows);
  for (let row = 0; row < frame.rows; row++) {
    const usual = slots[row] < 0 ? constant : byHour[slots[row]];
    scores[row] = places[row] < 0 ? usual : smoothed(counts, places[row], usual);
  }
  return scores;
}

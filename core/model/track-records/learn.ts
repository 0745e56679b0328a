// Runs in a thread. A record is how much later than the others of their day some flights have been.
import { writeFileSync } from 'node:fs';
import { serialize } from 'node:v8';
import type { Day } from '../../base/calendar';
import { compareText } from '../../base/collections';
import type { Job } from '../../engine/threads/job';
import { DELAY } from '../../flights/features/columns';
import { thresholdOf } from '../../flights/features/outcome';
import { TRACK_RECORDS } from '../../flights/features/track-records';
import { MISSING, type Frame } from '../../frames/frame';
import type { RecordTable } from '../scoring/model-file';
import { HOURS, MOST_UNITS, keyColumnsOf, keyOf, widthOf } from '../scoring/records';
import { daysOfRows } from '../split/sides';
import { trainingBlocks, type TrainingFiles } from '../split/training-blocks';
import { FOLDS, foldsOf, type Era, type FoldTable } from './held-out';
import { Tally } from './tally';

/** A flight counts for half as much with every so many days of age. */
const HALF_LIFE = 45;
/** Minutes. A flight's lateness is a half at `before` the outcome's threshold, and its log-odds rise by 1 per `width`. */
const SOFT = { before: 3, width: 10 };

export interface DayCounts {
  day: Day;
  flights: number;
  late: number;
  lateness: number;
}

/** From 0 to 1. A flight that was 14 minutes late says nearly as much of the next as one that was 15. */
function latenessOf({ rows, columns }: Frame, outcome: string): Float64Array {
  const lateness = Float64Array.from(columns[outcome].values);
  const [threshold, delays] = [thresholdOf(outcome), columns[DELAY].values];
  if (threshold === undefined) return lateness;
  for (let row = 0; row < rows; row++) {
    if (delays[row] !== MISSING)
      lateness[row] = 1 / (1 + Math.exp((threshold - SOFT.before - delays[row]) / SOFT.width));
  }
  return lateness;
}

export function countDays(files: TrainingFiles, job: Job): DayCounts[] {
  const counts = new Map<Day, DayCounts>();
  for (const block of trainingBlocks(files, [DELAY], job)) {
    const [days, lateness] = [daysOfRows(block), latenessOf(block, files.outcome)];
    const late = block.columns[files.outcome].values;
    let own: DayCounts | undefined;
    for (let row = 0; row < block.rows; row++) {
      const day = days[row];
      if (own?.day !== day) counts.set(day, (own = counts.get(day) ?? { day, flights: 0, late: 0, lateness: 0 }));
      own.flights++;
      own.late += late[row];
      own.lateness += lateness[row];
    }
  }
  return [...counts.values()].sort((a, b) => a.day - b.day);
}

/** For each place: the record without each fold, the record of all folds, and the weight of its own flights. */
function recordsOf(
  { sums, levels }: Tally,
  column: string,
): { heldOut: Float32Array; whole: Float32Array; weights: Float32Array } {
  const { prior, spread = 0 } = TRACK_RECORDS[column];
  const places = levels.length * widthOf(TRACK_RECORDS[column]);
  const [heldOut, whole, weights] = [FOLDS, 1, 1].map((depth) => new Float32Array(depth * places));
  const near = new Float64Array(2 * FOLDS);
  for (let place = 0; place < places; place++) {
    const [before, after] = [place % HOURS > 0 ? spread : 0, place % HOURS < HOURS - 1 ? spread : 0];
    let [excess, weight] = [0, 0];
    for (let at = 0, from = 2 * FOLDS * place; at < 2 * FOLDS; at++, from++) {
      near[at] = sums[from] + (before && before * sums[from - 2 * FOLDS]) + (after && after * sums[from + 2 * FOLDS]);
      if (at & 1) weight += near[at];
      else excess += near[at];
    }
    if (!weight) continue;
    [whole[place], weights[place]] = [excess / (weight + prior), weight];
    for (let fold = 0; fold < FOLDS; fold++) {
      let [otherExcess, otherWeight] = [0, 0];
      // Summed anew, since taking a fold from the total would leave a trace of it in the rounding.
      for (let other = 0; other < FOLDS; other++) {
        if (other === fold) continue;
        otherExcess += near[2 * other];
        otherWeight += near[2 * other + 1];
      }
      heldOut[place * FOLDS + fold] = otherExcess / (otherWeight + prior);
    }
  }
  return { heldOut, whole, weights };
}

function tableOf(column: string, { levels }: Tally, { whole, weights }: ReturnType<typeof recordsOf>): RecordTable {
  const { by, clock, weekly } = TRACK_RECORDS[column];
  const width = widthOf({ by, clock, weekly });
  const largest = whole.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-6);
  const unit = Number(((1.01 * largest) / MOST_UNITS).toPrecision(3));
  const entries = levels.map((own, entry) => ({
    levels: own,
    values: Array.from(whole.subarray(entry * width, (entry + 1) * width), (value) => Math.round(value / unit) + 0),
    weight: Math.round(weights.subarray(entry * width, (entry + 1) * width).reduce((sum, it) => sum + it)),
  }));
  entries.sort((a, b) => b.weight - a.weight || compareText(keyOf(a.levels), keyOf(b.levels)));
  return { column, by, clock, weekly, unit, entries: entries.map((it) => ({ levels: it.levels, values: it.values })) };
}

export interface EraTask extends TrainingFiles {
  era: Era;
  /** Those of the era's days. */
  counts: DayCounts[];
}

/** Writes the era's held-out records, and gives those of all its days. */
export function learnEra({ era, counts, ...files }: EraTask, job: Job): RecordTable[] {
  const { days, columns } = era;
  const [usual, weights] = [0, 1].map(() => new Float64Array(days.at(-1)! - days[0] + 1));
  for (const { day, flights, lateness } of counts) {
    usual[day - days[0]] = lateness / flights;
    weights[day - days[0]] = 0.5 ** ((days.at(-1)! - day) / HALF_LIFE);
  }
  const tallies = columns.map((name) => new Tally(TRACK_RECORDS[name], 2 * FOLDS));
  const keys = tallies.flatMap(({ likeness }) => keyColumnsOf(likeness));
  for (const block of trainingBlocks(files, [DELAY, ...keys], job)) {
    const [rowDays, lateness] = [daysOfRows(block), latenessOf(block, files.outcome)];
    const folds = foldsOf(days, rowDays);
    for (const tally of tallies) {
      const places = tally.placesOf(block);
      const { sums } = tally;
      for (let row = 0; row < block.rows; row++) {
        if (places[row] < 0 || folds[row] < 0) continue;
        const at = 2 * (places[row] * FOLDS + folds[row]);
        const day = rowDays[row] - days[0];
        sums[at] += weights[day] * (lateness[row] - usual[day]);
        sums[at + 1] += weights[day];
      }
    }
  }
  const records = tallies.map((tally, at) => recordsOf(tally, columns[at]));
  const heldOut = tallies.map(({ entries }, at): FoldTable => ({ entries, values: records[at].heldOut }));
  writeFileSync(era.path, serialize(heldOut));
  return tallies.map((tally, at) => tableOf(columns[at], tally, records[at]));
}

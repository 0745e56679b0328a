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
import { Placer, levelsOf, newEntries, type Entries } from '../predictor/entries';
import type { RecordTable } from '../scoring/model-file';
import { HOURS, MOST_UNITS, keyColumnsOf, keyOf, widthOf } from '../scoring/records';
import { daysOfRows } from '../split/sides';
import { trainingBlocks, type TrainingFiles } from '../split/training-blocks';
import { FOLDS, foldsOf, type Era, type FoldTable } from './held-out';

/** A flight counts for half as much with every so many days of age. */
const HALF_LIFE = 45;
/** Minutes. A flight's lateness is a half at `before` the outcome's threshold, and its log-odds rise by 1 per `width`. */
const SOFT = { before: 3, width: 10 };

/** Bounds a model's size. The entries of the latest flights are kept, and half a year of US flights has fewer. */
const MOST_ENTRIES = 2 ** 14;
/** Minutes from the threshold, beyond which lateness is 0 or 1 for all purposes. */
const FARTHEST = 400;
const LATENESS = Float64Array.from(
  { length: 2 * FARTHEST + 1 },
  (_, at) => 1 / (1 + Math.exp((FARTHEST - SOFT.before - at) / SOFT.width)),
);

interface Tally {
  entries: Entries;
  /** For each fold and place, the flights' weighted excess of lateness, and then their weight. */
  sums: Float64Array[];
}

export interface DayCounts {
  day: Day;
  flights: number;
  late: number;
  lateness: number;
}

/** From 0 to 1. A flight that was 14 minutes late says nearly as much of the next as one that was 15. */
function latenessOf({ rows, columns }: Frame, outcome: string): Float64Array {
  const lateness = new Float64Array(columns[outcome].values);
  const [threshold, delays] = [thresholdOf(outcome), columns[DELAY].values];
  if (threshold === undefined) return lateness;
  for (let row = 0; row < rows; row++) {
    if (delays[row] !== MISSING)
      lateness[row] = LATENESS[FARTHEST + Math.max(-FARTHEST, Math.min(FARTHEST, delays[row] - threshold))];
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

/** Gives each flight its day's weight, and turns its lateness into its weighted excess over the day's usual. */
function weigh(
  lateness: Float64Array,
  weight: Float64Array,
  days: Int32Array,
  first: Day,
  usual: Float64Array,
  weights: Float64Array,
): void {
  for (let row = 0; row < days.length; row++) {
    const day = days[row] - first;
    if (day < 0 || day >= weights.length) continue;
    weight[row] = weights[day];
    lateness[row] = weights[day] * (lateness[row] - usual[day]);
  }
}

/** The tally's sums, with room for all its entries. */
function withRoom(tally: Tally): Float64Array[] {
  const { count, likeness } = tally.entries;
  if (tally.sums[0].length >= 2 * count * widthOf(likeness)) return tally.sums;
  const length = 2 * Math.min(MOST_ENTRIES, Math.ceil(1.2 * count)) * widthOf(likeness);
  return (tally.sums = tally.sums.map((sums) => {
    const more = new Float64Array(length);
    more.set(sums);
    return more;
  }));
}

function addFlights(
  sums: Float64Array[],
  places: Int32Array,
  folds: Int8Array,
  excess: Float64Array,
  weight: Float64Array,
): void {
  for (let row = 0; row < places.length;) {
    const fold = folds[row];
    const own = sums[Math.max(0, fold)];
    for (; row < places.length && folds[row] === fold; row++) {
      const at = 2 * places[row];
      if ((at | fold) < 0) continue;
      own[at] += excess[row];
      own[at + 1] += weight[row];
    }
  }
}

/** For each place: the record without each fold, the record of all folds, and the weight of its own flights. */
function recordsOf(
  { sums, entries }: Tally,
  column: string,
): { heldOut: Float32Array; whole: Float32Array; weights: Float32Array } {
  const { prior, spread = 0 } = TRACK_RECORDS[column];
  const places = entries.count * widthOf(entries.likeness);
  const [heldOut, whole, weights] = [FOLDS, 1, 1].map((depth) => new Float32Array(depth * places));
  // The sums of the folds before each, and of those from it on. Taking a fold from the total would leave a trace of it in the rounding.
  const [near, earlier, later] = [0, 1, 2].map(() => new Float64Array(2 * FOLDS + 2));
  for (let place = 0; place < places; place++) {
    const before = place % HOURS > 0 ? spread : 0;
    const after = place % HOURS < HOURS - 1 ? spread : 0;
    for (let at = 0; at < 2 * FOLDS; at++) {
      const own = sums[at >> 1];
      const from = 2 * place + (at & 1);
      near[at] = own[from] + (before && before * own[from - 2]) + (after && after * own[from + 2]);
      earlier[at + 2] = earlier[at] + near[at];
    }
    const weight = earlier[2 * FOLDS + 1];
    if (!weight) continue;
    whole[place] = earlier[2 * FOLDS] / (weight + prior);
    weights[place] = weight;
    for (let at = 2 * FOLDS - 1; at >= 0; at--) later[at] = later[at + 2] + near[at];
    for (let fold = 0, at = 0; fold < FOLDS; fold++, at += 2) {
      heldOut[fold * places + place] = (earlier[at] + later[at + 2]) / (earlier[at + 1] + later[at + 3] + prior);
    }
  }
  return { heldOut, whole, weights };
}

function tableOf(column: string, tally: Tally, { whole, weights }: ReturnType<typeof recordsOf>): RecordTable {
  const { by, clock, weekly } = TRACK_RECORDS[column];
  const width = widthOf({ by, clock, weekly });
  const largest = whole.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-6);
  const unit = Number(((1.01 * largest) / MOST_UNITS).toPrecision(3));
  const entries = levelsOf(tally.entries).map((own, entry) => ({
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
  /** Only the latest era's records are kept. */
  isLatest: boolean;
}

/** Writes the era's held-out records, and if it is the latest gives those of all its days. */
export function learnEra({ era, counts, isLatest, ...files }: EraTask, job: Job): RecordTable[] {
  const { days, columns } = era;
  const [usual, weights] = [0, 1].map(() => new Float64Array(days.at(-1)! - days[0] + 1));
  for (const { day, flights, lateness } of counts) {
    usual[day - days[0]] = lateness / flights;
    weights[day - days[0]] = 0.5 ** ((days.at(-1)! - day) / HALF_LIFE);
  }
  const tallies = columns.map((name): Tally => ({
    entries: newEntries(TRACK_RECORDS[name], MOST_ENTRIES),
    sums: Array.from({ length: FOLDS }, () => new Float64Array(0)),
  }));
  const keys = tallies.flatMap(({ entries }) => keyColumnsOf(entries.likeness));
  for (const block of trainingBlocks(files, [DELAY, ...keys], job)) {
    const [rowDays, excess, placer] = [daysOfRows(block), latenessOf(block, files.outcome), new Placer(block)];
    const [folds, weight] = [foldsOf(days, rowDays), new Float64Array(block.rows)];
    weigh(excess, weight, rowDays, days[0], usual, weights);
    for (const tally of tallies) {
      const places = placer.placesIn(tally.entries, true);
      addFlights(withRoom(tally), places, folds, excess, weight);
    }
  }
  const records = tallies.map((tally, at) => recordsOf(tally, columns[at]));
  const heldOut = tallies.map(({ entries }, at): FoldTable => ({ entries, values: records[at].heldOut }));
  writeFileSync(era.path, serialize(heldOut));
  return isLatest ? tallies.map((tally, at) => tableOf(columns[at], tally, records[at])) : [];
}

import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { DELAY, DEPARTURE_DELAY } from '../../flights/features/columns';
import { OUTCOME } from '../../flights/features/outcome';
import type { Description } from '../../flights/tables/outputs';
import { FrameReader } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { concatFrames, pickColumns, rowsWhere, takeRows } from '../../frames/rows';
import { evaluateExpression } from '../predictor/columns';
import type { Predictor } from '../predictor/predictor';
import {
  LEFT_OUT,
  TEST,
  TRAIN,
  columnsOfSplit,
  daysIn,
  daysOfRows,
  sideOfDay,
  fillByDay,
  leaveOut,
  type Sides,
} from '../split/sides';
import { TRAITS, TRAIT_COLUMNS, traitsIn, type Coded } from './traits';

/** More flights than these add time and next to no accuracy. */
const MOST_ROWS = { train: 600_000, test: 250_000 };
/** Older timetables were padded differently. */
const MOST_DAYS = 365;

/** Flights of whole days, so that they connect. NaN is missing. */
export interface Sample {
  rows: number;
  /** For each of TRAITS. */
  traits: Coded[];
  /** For each predictor. */
  chances: Float64Array[];
  days: Int32Array;
  sides: Int32Array;
  /** Missing unless it arrived. */
  outcomes: Float64Array;
  delays: Float64Array;
  departureDelays: Float64Array;
  /** As hhmm. */
  arrivals: Float64Array;
}

export interface SampleSource {
  paths: string[];
  split: Sides;
  days: Day[];
}

/** Of the latest training days and test days, every so many, through all the weekdays. */
export function sampledDays(files: Description['files'], split: Sides): Day[] {
  const flights = new Map<Day, number>();
  for (const { days, rows } of files) {
    const own = days ? daysIn([days]) : [];
    for (const day of own) flights.set(day, (flights.get(day) ?? 0) + rows / own.length);
  }
  const latest = [...flights.keys()].sort((a, b) => b - a);
  return [TRAIN, TEST].flatMap((side) => {
    const days = latest.filter((day) => sideOfDay(day, split) === side).slice(0, MOST_DAYS);
    const fewest = Math.ceil(
      days.reduce((sum, day) => sum + flights.get(day)!, 0) / MOST_ROWS[side === TEST ? 'test' : 'train'],
    );
    return days.filter((_, at) => at % (fewest % 7 ? fewest : fewest + 1) === 0);
  });
}

/** No carried column has a space in its name. */
const [DAY, SIDE] = ['the day', 'the side'];
const KNOWN = [OUTCOME, DELAY, DEPARTURE_DELAY, 'CRSArrTime'];

/** The sampled days' flights, a block at a time, with their DAY and SIDE. Only the blocks that have some are read whole. */
function* sampledBlocks({ paths, split, days: sampled }: SampleSource, names: string[], job: Job): Generator<Frame> {
  const wanted = new Set(sampled);
  for (const path of paths) {
    const reader = new FrameReader(path);
    try {
      for (let block = 0; block < reader.blocks; block++) {
        job.check();
        const dated = reader.read(columnsOfSplit(split), block, block + 1);
        const sides = new Uint8Array(dated.rows);
        fillByDay(sides, dated, (day) => (wanted.has(day) ? sideOfDay(day, split) : LEFT_OUT));
        leaveOut(sides, dated, split);
        const chosen = rowsWhere(dated.rows, (row) => sides[row] !== LEFT_OUT);
        if (!chosen.length) continue;
        const { rows, columns } = reader.read(names, block, block + 1);
        columns[DAY] = { type: 'integer', values: daysOfRows(dated) };
        columns[SIDE] = { type: 'integer', values: new Int32Array(sides) };
        yield takeRows({ rows, columns }, chosen);
      }
    } finally {
      reader.close();
    }
  }
}

/** Undefined if no flight has a score. */
export function sampleOf(source: SampleSource, predictors: Predictor[], job: Job): Sample | undefined {
  const inputs = predictors.flatMap((predictor) => predictor.inputs.map(({ name }) => name));
  const frames: Frame[] = [];
  const scored: Float64Array[][] = [];
  for (const block of sampledBlocks(source, [...new Set([...KNOWN, ...TRAIT_COLUMNS, ...inputs])], job)) {
    const scores = predictors.map((predictor) => predictor.predict(block).scores);
    const kept = rowsWhere(block.rows, (row) => scores.every((own) => own[row] >= 0));
    frames.push(takeRows(pickColumns(block, [DAY, SIDE, ...KNOWN, ...TRAIT_COLUMNS]), kept));
    scored.push(scores.map((own) => valuesAt(own, kept)));
  }
  if (!frames.length) return undefined;
  const frame = concatFrames(frames);
  const [outcomes, delays, departureDelays, arrivals] = KNOWN.map((name) =>
    evaluateExpression({ op: 'column', name }, frame),
  );
  const [days, sides] = [frame.columns[DAY].values, frame.columns[SIDE].values] as Int32Array[];
  const chances = predictors.map((_, at) => {
    const all = new Float64Array(frame.rows);
    scored.reduce((from, block) => (all.set(block[at], from), from + block[at].length), 0);
    return all;
  });
  return {
    rows: frame.rows,
    traits: traitsIn(frame),
    chances,
    days,
    sides,
    outcomes,
    delays,
    departureDelays,
    arrivals,
  };
}

export function valuesAt(values: Float64Array, rows: Int32Array): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) taken[at] = values[rows[at]];
  return taken;
}

export const traitOf = ({ traits }: Sample, trait: (typeof TRAITS)[number]): Coded => traits[TRAITS.indexOf(trait)];

import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { DELAY, DEPARTURE_DELAY } from '../../flights/features/columns';
import { OUTCOME } from '../../flights/features/outcome';
import type { Description } from '../../flights/tables/outputs';
import { readBlocks } from '../../frames/file';
import { MISSING } from '../../frames/frame';
import { takeRows } from '../../frames/rows';
import type { Predictor } from '../predictor/predictor';
import {
  LEFT_OUT,
  TEST,
  TRAIN,
  columnsOfSplit,
  daysIn,
  daysOfRows,
  sideOfDay,
  sidesOf,
  type Sides,
} from '../split/sides';
import { TRAITS, TRAIT_COLUMNS, levelsIn, type Levels } from './traits';

/** More flights than these add time and next to no accuracy. */
const MOST_ROWS = { train: 600_000, test: 250_000 };
/** Older timetables were padded differently. */
const MOST_DAYS = 365;

/** Flights of whole days, so that they connect. NaN is missing. */
export interface Sample {
  rows: number;
  /** For each of TRAITS: each flight's code, and the levels that those stand for. */
  traits: { codes: number[]; levels: Levels }[];
  /** For each predictor. */
  chances: number[][];
  days: Day[];
  isTest: boolean[];
  /** Whether it arrived at all, and if so how late. */
  arrived: boolean[];
  delays: number[];
  departureDelays: number[];
  arrivalHours: number[];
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

export function sampleOf({ paths, split, days: sampled }: SampleSource, predictors: Predictor[], job: Job): Sample {
  const wanted = new Set(sampled);
  const inputs = predictors.flatMap((predictor) => predictor.inputs.map(({ name }) => name));
  const known = [OUTCOME, DELAY, DEPARTURE_DELAY, 'CRSArrTime'];
  const names = [...new Set([...known, ...TRAIT_COLUMNS, ...columnsOfSplit(split), ...inputs])];
  const sample: Sample = {
    ...{ rows: 0, days: [], isTest: [], arrived: [], delays: [], departureDelays: [], arrivalHours: [] },
    traits: TRAITS.map(() => ({ codes: [], levels: [] })),
    chances: predictors.map(() => []),
  };
  const coded = TRAITS.map(() => new Map<Levels[number], number>());
  for (const path of paths) {
    for (const whole of readBlocks(path, names)) {
      job.check();
      const [sides, days] = [sidesOf(whole, split), daysOfRows(whole)];
      const chosen = days.map((_, row) => row).filter((row) => sides[row] !== LEFT_OUT && wanted.has(days[row]));
      if (!chosen.length) continue;
      const block = takeRows(whole, chosen);
      const [scores, levelsAt] = [predictors.map((predictor) => predictor.predict(block).scores), levelsIn(block)];
      const [outcomes, delays, departures, arrivals] = known.map((name) => block.columns[name].values);
      for (let row = 0; row < block.rows; row++) {
        if (scores.some((own) => Number.isNaN(own[row]))) continue;
        sample.rows++;
        levelsAt(row).forEach((level, trait) => {
          const { codes, levels } = sample.traits[trait];
          if (!coded[trait].has(level)) coded[trait].set(level, levels.push(level) - 1);
          codes.push(coded[trait].get(level)!);
        });
        scores.forEach((own, at) => sample.chances[at].push(own[row]));
        sample.days.push(days[chosen[row]]);
        sample.isTest.push(sides[chosen[row]] === TEST);
        sample.arrived.push(outcomes[row] !== MISSING);
        sample.delays.push(delays[row] === MISSING ? NaN : delays[row]);
        sample.departureDelays.push(departures[row] === MISSING ? NaN : departures[row]);
        sample.arrivalHours.push(arrivals[row] === MISSING ? NaN : Math.floor(arrivals[row] / 100));
      }
    }
  }
  return sample;
}

export const traitOf = ({ traits }: Sample, trait: (typeof TRAITS)[number]): Sample['traits'][number] =>
  traits[TRAITS.indexOf(trait)];

// A connection holds if the second flight leaves late enough for the first's delay. The two are far from independent:
// on a bad day both are late, or the second is cancelled. So the second's departure is learnt from real pairs of flights.
import { groupsOf } from '../../flights/features/keys';
import { perRow } from '../../flights/features/timetable';
import { newNumbering, numbersIn } from '../../frames/numbering';
import { KNOTS, binOf, heightAt, type Delay } from './delay';
import { traitOf, type Sample } from './sample';

/** Minutes of the first flight's delay, which part the pairs into groups. */
const FIRST_DELAYS = [-10, 0, 15, 30, 45, 60, 90, 120, 180];
/** Minutes of the second flight's delay in leaving. */
const SECOND_KNOTS = [-30, -10, -6, -3, 0, 1, 3, 6, 10, 15, 22, 30, 45, 60, 90, 120, 180, 300, 720];
const BINS_A_GROUP = 4;
const PAIRS_AN_ARRIVAL = 3;
/** A group's curve starts from so many pairs like all departures. */
const SMOOTHING = 20;

/** Pairs of flights as their rows, one after the other: the same airline's, leaving in the hour after the arrival's, for a third airport. */
export function connectionsIn(sample: Sample, rows: Int32Array): number[] {
  const { days, delays, arrivals } = sample;
  const [carriers, origins, dests, hours] = (['carrier', 'origin', 'dest', 'hour'] as const).map((trait) =>
    traitOf(sample, trait),
  );
  const byCode = hours.levels.map(Number);
  const hourOf = (row: number): number => byCode[hours.codes[row]];
  const asOrigin = dests.levels.map((airport) => origins.levels.indexOf(airport));
  const keyOf = (row: number, airport: number, hour: number): number =>
    ((days[row] * 32 + hour) * carriers.levels.length + carriers.codes[row]) * origins.levels.length + airport;
  const stations = newNumbering(sample.rows);
  const of = numbersIn(
    stations,
    perRow(sample.rows, (row) => keyOf(row, origins.codes[row], hourOf(row))),
    true,
  );
  const leaving = groupsOf(rows, { of, count: stations.count });
  const onward = numbersIn(
    stations,
    perRow(rows.length, (at) => {
      const first = rows[at];
      const [hub, hour] = [asOrigin[dests.codes[first]], Math.floor(arrivals[first] / 100)];
      // One that lands at an earlier hour than it left, whatever the zones, lands on the next day.
      return hub < 0 || Number.isNaN(delays[first]) || !(hour > hourOf(first) - 4) ? NaN : keyOf(first, hub, hour + 1);
    }),
    false,
  );
  const pairs: number[] = [];
  for (let place = 0; place < rows.length; place++) {
    if (onward[place] < 0) continue;
    const first = rows[place];
    const start = leaving.starts[onward[place]];
    const seconds = leaving.starts[onward[place] + 1] - start;
    for (let at = 0; at < Math.min(PAIRS_AN_ARRIVAL, seconds); at++) {
      const second = leaving.rows[start + ((first + at) % seconds)];
      if (asOrigin[dests.codes[second]] !== origins.codes[first]) pairs.push(first, second);
    }
  }
  return pairs;
}

/** A fit's `onward`. A cancelled flight leaves at no knot. */
export function learnOnward(
  sample: Sample,
  rows: Int32Array,
  pairs: number[],
  { of: bins, count, departures }: { of: Int32Array; count: number; departures: boolean },
): number[][][] {
  const { delays, outcomes, departureDelays } = sample;
  const tally = (): number[] => Array<number>(SECOND_KNOTS.length + 1).fill(0);
  /** A tally's first place is for the cancelled. */
  const placeOf = (row: number): number => {
    const delay = departures ? departureDelays[row] : Math.max(0, delays[row]);
    if (Number.isNaN(delay)) return Number.isNaN(outcomes[row]) ? 0 : -1;
    return Math.max(1, Math.min(SECOND_KNOTS.length - 1, binOf(SECOND_KNOTS, delay)));
  };
  const places = new Int8Array(sample.rows);
  for (const row of rows) places[row] = placeOf(row);
  const add = (counts: number[], row: number): void => void (places[row] >= 0 && counts[places[row]]++);
  const curveOf = (counts: number[], prior: number[]): number[] => {
    const total = counts.reduce((sum, one) => sum + one);
    let later = total;
    return SECOND_KNOTS.map((_, knot) => ((later -= counts[knot]) + SMOOTHING * prior[knot]) / (total + SMOOTHING));
  };
  const groupOf = (row: number): number => Math.floor(bins[row] / BINS_A_GROUP);
  const groups = Array.from({ length: Math.ceil(count / BINS_A_GROUP) }, () => ({
    all: tally(),
    after: [...FIRST_DELAYS, 0].map(tally),
  }));
  for (const row of rows) add(groups[groupOf(row)].all, row);
  for (let at = 0; at < pairs.length; at += 2)
    add(groups[groupOf(pairs[at + 1])].after[binOf(FIRST_DELAYS, delays[pairs[at]])], pairs[at + 1]);
  const punctual = SECOND_KNOTS.map((knot) => Number(knot <= 0));
  return groups.map(({ all, after }) => after.map((counts) => curveOf(counts, curveOf(all, punctual))));
}

/**
 * The chance that both fly, and that the first's arrival is at most `slack` minutes later than the second's departure is.
 * @param slack The layover less the minutes needed.
 */
export function chanceOfConnection(first: Delay, second: Delay, slack: number): number {
  const curves = second.fit.onward[Math.floor(second.bin / BINS_A_GROUP)];
  let chance = 0;
  for (let delay = KNOTS.early[0]; delay < KNOTS.late.at(-1)!; delay++) {
    const leavesLater = heightAt(SECOND_KNOTS, curves[binOf(FIRST_DELAYS, delay)], delay - slack);
    chance += (first.atLeast(delay) - first.atLeast(delay + 1)) * leavesLater;
  }
  return (1 - first.lost) * chance;
}

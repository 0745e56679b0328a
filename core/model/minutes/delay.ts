// A flight's delay has two sides, under 15 minutes and from 15 on, and the model's own chance weighs them.
// So the percentiles and the chances can't contradict it, or each other.
import type { Basis, DelaySide, Minutes, MinutesFit } from '../scoring/model-file';
import type { Indices } from './traits';

export const LATE = 15;
/** Minutes. Between two of them, delays are spread evenly. A delay of 7 minutes covers 7 up to 8. */
export const KNOTS = {
  early: [-90, -60, -45, -35, -28, -23, -19, -16, -13, -10, -8, -6, -4, -2, 0, 1, 3, 6, 10, LATE],
  late: [LATE, 18, 22, 26, 30, 37, 45, 52, 60, 75, 90, 105, 120, 150, 180, 240, 360, 720],
};
export const PERCENTILES = { p10: 0.1, p50: 0.5, p90: 0.9 } as const;
export const THRESHOLDS = [15, 30, 60, 120] as const;

/** How many of the rising edges are at most the value. */
export function binOf(edges: readonly number[], value: number): number {
  let bin = 0;
  while (bin < edges.length && edges[bin] <= value) bin++;
  return bin;
}

/** What `value` comes to on the line that takes `from` to `low` and `to` to `high`. */
const between = (value: number, from: number, to: number, low: number, high: number): number =>
  low + ((value - from) / (to - from)) * (high - low);

/** The curve's height at a number of minutes, and its first or last beyond the knots. */
export function heightAt(knots: readonly number[], curve: readonly number[], minutes: number): number {
  const next = binOf(knots, minutes);
  if (next === 0 || next === knots.length) return curve[Math.max(0, next - 1)];
  return between(minutes, knots[next - 1], knots[next], curve[next - 1], curve[next]);
}

/** A flight's own curve, which lies between two of a side's. A height is worked out only when it is asked for. */
class Curve {
  private readonly below: number[];
  private readonly above: number[];
  private readonly share: number;

  constructor(
    private readonly knots: number[],
    { centres, curves }: DelaySide,
    index: number,
  ) {
    const next = binOf(centres, index);
    this.below = curves[Math.max(0, next - 1)];
    this.above = curves[Math.min(next, centres.length - 1)];
    this.share = this.below === this.above ? 0 : (index - centres[next - 1]) / (centres[next] - centres[next - 1]);
  }

  private at(knot: number): number {
    return this.below[knot] + this.share * (this.above[knot] - this.below[knot]);
  }

  heightAt(minutes: number): number {
    const { knots } = this;
    const next = binOf(knots, minutes);
    if (next === 0 || next === knots.length) return this.at(Math.max(0, next - 1));
    return between(minutes, knots[next - 1], knots[next], this.at(next - 1), this.at(next));
  }

  minutesAt(height: number): number {
    const { knots } = this;
    let next = 0;
    while (next < knots.length && this.at(next) <= height) next++;
    if (next === 0 || next === knots.length) return knots[Math.max(0, next - 1)];
    return between(height, this.at(next - 1), this.at(next), knots[next - 1], knots[next]);
  }
}

/** The delay of one flight's arrival, if it arrives. */
export class Delay {
  readonly fit: MinutesFit;
  readonly bin: number;
  private readonly early: Curve;
  private readonly late: Curve;

  /** @param chance Of arriving 15 minutes late or more, by the model's fit for that basis. */
  constructor(
    readonly minutes: Minutes,
    basis: Basis | undefined,
    private readonly indices: Indices,
    private readonly chance: number,
  ) {
    const { fits } = minutes;
    this.fit = fits.find((fit) => fit.basis === basis) ?? fits[fits.length - 1];
    this.bin = binOf(this.fit.edges, chance);
    this.early = new Curve(KNOTS.early, this.fit.early, indices.early + this.fit.early.byChance[this.bin]);
    this.late = new Curve(KNOTS.late, this.fit.late, indices.late + this.fit.late.byChance[this.bin]);
  }

  /** The chance that it is cancelled or diverted. */
  get lost(): number {
    return Math.max(0, this.indices.lost + this.fit.lost[this.bin]);
  }

  /** The chance of so many minutes or more. */
  atLeast(minutes: number): number {
    if (minutes >= LATE) return this.chance * (1 - this.late.heightAt(minutes));
    return 1 - (1 - this.chance) * this.early.heightAt(minutes);
  }

  /** The whole minutes that this share of such flights stay within. */
  percentile(share: number): number {
    const onTime = 1 - this.chance;
    const minutes =
      share < onTime ? this.early.minutesAt(share / onTime) : this.late.minutesAt((share - onTime) / this.chance);
    return Math.floor(minutes + 1e-9);
  }

  summary(): {
    minutes: Record<keyof typeof PERCENTILES, number>;
    chances: Record<(typeof THRESHOLDS)[number], number>;
  } {
    const { p10, p50, p90 } = PERCENTILES;
    return {
      minutes: { p10: this.percentile(p10), p50: this.percentile(p50), p90: this.percentile(p90) },
      chances: { 15: this.chance, 30: this.atLeast(30), 60: this.atLeast(60), 120: this.atLeast(120) },
    };
  }
}

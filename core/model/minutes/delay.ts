// A flight's delay has two sides, under 15 minutes and from 15 on, and the model's own chance weighs them.
// So the percentiles and the chances can't contradict it, or each other.
import type { Basis, DelaySide, Minutes, MinutesFit } from '../scoring/model-file';
import { indexOf, type Levels } from './traits';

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
  while (edges[bin] <= value) bin++;
  return bin;
}

/** The curve's height at a number of minutes, and its first or last beyond the knots. */
export function heightAt(knots: readonly number[], curve: readonly number[], minutes: number): number {
  const next = binOf(knots, minutes);
  if (next === 0 || next === knots.length) return curve[Math.max(0, next - 1)];
  const share = (minutes - knots[next - 1]) / (knots[next] - knots[next - 1]);
  return curve[next - 1] + share * (curve[next] - curve[next - 1]);
}

function curveFor({ centres, curves }: DelaySide, index: number): number[] {
  const next = binOf(centres, index);
  if (next === 0 || next === centres.length) return curves[Math.max(0, next - 1)];
  const share = (index - centres[next - 1]) / (centres[next] - centres[next - 1]);
  return curves[next - 1].map((height, knot) => height + share * (curves[next][knot] - height));
}

/** The delay of one flight's arrival, if it arrives. */
export class Delay {
  readonly fit: MinutesFit;
  readonly bin: number;
  private readonly early: number[];
  private readonly late: number[];

  /** @param chance Of arriving 15 minutes late or more, by the model's fit for that basis. */
  constructor(
    readonly minutes: Minutes,
    basis: Basis | undefined,
    private readonly levels: Levels,
    private readonly chance: number,
  ) {
    const { fits, effects } = minutes;
    this.fit = fits.find((fit) => fit.basis === basis) ?? fits[fits.length - 1];
    this.bin = binOf(this.fit.edges, chance);
    this.early = curveFor(this.fit.early, indexOf(effects.early, levels) + this.fit.early.byChance[this.bin]);
    this.late = curveFor(this.fit.late, indexOf(effects.late, levels) + this.fit.late.byChance[this.bin]);
  }

  /** The chance that it is cancelled or diverted. */
  get lost(): number {
    return Math.max(0, indexOf(this.minutes.effects.lost, this.levels) + this.fit.lost[this.bin]);
  }

  /** The chance of so many minutes or more. */
  atLeast(minutes: number): number {
    if (minutes >= LATE) return this.chance * (1 - heightAt(KNOTS.late, this.late, minutes));
    return 1 - (1 - this.chance) * heightAt(KNOTS.early, this.early, minutes);
  }

  /** The whole minutes that this share of such flights stay within. */
  percentile(share: number): number {
    const onTime = 1 - this.chance;
    const [knots, curve] = share < onTime ? [KNOTS.early, this.early] : [KNOTS.late, this.late];
    const height = share < onTime ? share / onTime : (share - onTime) / this.chance;
    return Math.floor(heightAt(curve, knots, height) + 1e-9);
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

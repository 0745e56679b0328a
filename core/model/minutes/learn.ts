import type { Basis, DelaySide, Minutes, MinutesFit, TraitEffects } from '../scoring/model-file';
import { connectionsIn, learnOnward } from './connections';
import { KNOTS, LATE, binOf } from './delay';
import { traitOf, type Sample } from './sample';
import type { Trait } from './traits';

/** With fewer delays on either side, their spread is a guess. */
const LEAST_ROWS = 30;
const [MOST_BINS, ROWS_A_BIN] = [16, 400];
const ROUNDS = 3;

/**
 * The three indices, each a sum of effects. An effect starts from `smoothing` flights at none, and one under `least` is dropped.
 * Cancellations come in storms, so they go by little: one blizzard would mark its airports for good.
 */
const INDICES = {
  early: {
    traits: ['carrier', 'length', 'padding', 'routePadding', 'hour', 'origin', 'dest', 'service'],
    smoothing: 50,
    least: 0.3,
  },
  late: { traits: ['carrier', 'hour', 'length', 'origin', 'dest'], smoothing: 100, least: 0.005 },
  lost: { traits: ['carrier'], smoothing: 500, least: 0 },
} satisfies Record<string, { traits: Trait[]; smoothing: number; least: number }>;
type Index = keyof typeof INDICES;

const rounded = (value: number): number => Math.round(1e4 * value) / 1e4 + 0;

/** Rising edges that part the values into bins, narrower ones at both ends, where delays differ most. */
function edgesOf(values: Float64Array): number[] {
  const bins = Math.min(MOST_BINS, Math.ceil(Math.sqrt(values.length / ROWS_A_BIN)));
  const sorted = values.slice().sort();
  const at = (bin: number): number => sorted[Math.floor((sorted.length * (1 - Math.cos((Math.PI * bin) / bins))) / 2)];
  return [...new Set(Array.from({ length: bins - 1 }, (_, bin) => rounded(at(bin + 1))))].filter(
    (edge) => edge > sorted[0],
  );
}

/** Takes each level's smoothed mean out of the residuals, and adds it to the level's effect. */
function absorb(residuals: Float64Array, codes: Int32Array, effects: Float64Array, smoothing: number): void {
  const [sums, counts] = [new Float64Array(effects.length), new Float64Array(effects.length)];
  for (let row = 0; row < codes.length; row++) {
    sums[codes[row]] += residuals[row] += effects[codes[row]];
    counts[codes[row]]++;
  }
  for (let level = 0; level < effects.length; level++) effects[level] = sums[level] / (counts[level] + smoothing);
  for (let row = 0; row < codes.length; row++) residuals[row] -= effects[codes[row]];
}

interface Bins {
  count: number;
  /** Of each of the sample's flights. */
  of: Int32Array;
}

/** Fits one index by backfitting, beside the bins of the poorest basis, and then the effects of each basis's own bins. */
function learnIndex(
  name: Index,
  sample: Sample,
  rows: Int32Array,
  target: (row: number) => number,
  bins: Bins[],
): { effects: TraitEffects; bases: { byChance: number[]; indices: Float64Array }[] } {
  const { traits, smoothing, least } = INDICES[name];
  const targets = new Float64Array(rows).map(target);
  const mean = targets.reduce((sum, value) => sum + value, 0) / rows.length;
  const residuals = targets.map((value) => value - mean);
  const termOf = (codes: ArrayLike<number>, size: number): { codes: Int32Array; effects: Float64Array } => ({
    codes: rows.map((row) => codes[row]),
    effects: new Float64Array(size),
  });
  const poorest = termOf(bins.at(-1)!.of, bins.at(-1)!.count);
  const terms = traits.map((trait) => termOf(traitOf(sample, trait).codes, traitOf(sample, trait).levels.length));
  for (let round = 0; round < ROUNDS; round++)
    for (const { codes, effects } of [poorest, ...terms]) absorb(residuals, codes, effects, smoothing);

  const sums = new Float64Array(rows.length);
  const effects = terms.map(({ codes, effects: found }, at) => {
    const kept = found.map((effect) => (Math.abs(effect) > least ? rounded(effect) : 0));
    for (let row = 0; row < rows.length; row++) sums[row] += kept[codes[row]];
    const levels = traitOf(sample, traits[at]).levels.map((level, code) => [level, kept[code]] as const);
    return [traits[at], Object.fromEntries(levels.filter(([, effect]) => effect))] as const;
  });
  const bases = bins.map(({ of, count }) => {
    const own = termOf(of, count);
    absorb(
      targets.map((value, row) => value - mean - sums[row]),
      own.codes,
      own.effects,
      smoothing,
    );
    const byChance = Array.from(own.effects, (effect) => rounded(mean + effect));
    return { byChance, indices: sums.map((sum, row) => sum + byChance[own.codes[row]]) };
  });
  return { effects: Object.fromEntries(effects), bases };
}

/** The spread of the delays in each bin of an index. */
function sideOf(
  knots: number[],
  delays: Float64Array,
  { byChance, indices }: { byChance: number[]; indices: Float64Array },
): DelaySide {
  const [edges, inner] = [edgesOf(indices), knots.slice(1, -1)];
  const bins = Array.from({ length: edges.length + 1 }, () => ({ rows: 0, sum: 0, counts: knots.map(() => 0) }));
  indices.forEach((index, row) => {
    const bin = bins[binOf(edges, index)];
    bin.rows++;
    bin.sum += index;
    bin.counts[binOf(inner, delays[row]) + 1]++;
  });
  const filled = bins.filter(({ rows }) => rows);
  const curves = filled.map(({ rows, counts }) => {
    let under = 0;
    return counts.map((count) => rounded((under += count) / rows));
  });
  return { byChance, centres: filled.map(({ rows, sum }) => rounded(sum / rows)), curves };
}

/**
 * Learns from these of the sample's flights. Undefined if too few have their minutes.
 * @param bases Those of the sample's chances, the poorest last.
 */
export function learnMinutes(sample: Sample, rows: Int32Array, bases: (Basis | undefined)[]): Minutes | undefined {
  const { delays, arrived, chances, departureDelays } = sample;
  const [earlyRows, lateRows] = [rows.filter((row) => delays[row] < LATE), rows.filter((row) => delays[row] >= LATE)];
  if (Math.min(earlyRows.length, lateRows.length) < LEAST_ROWS) return undefined;
  const edges = chances.map((own) => edgesOf(new Float64Array(rows).map((row) => own[row])));
  const bins = edges.map((own, at) => ({
    count: own.length + 1,
    of: new Int32Array(sample.rows).map((_, row) => binOf(own, chances[at][row])),
  }));
  const early = learnIndex('early', sample, earlyRows, (row) => Math.max(KNOTS.early[1], delays[row]), bins);
  const late = learnIndex('late', sample, lateRows, (row) => Math.log(delays[row]), bins);
  const lost = learnIndex('lost', sample, rows, (row) => Number(!arrived[row]), bins);
  const [earlyDelays, lateDelays] = [earlyRows, lateRows].map((own) => new Float64Array(own).map((row) => delays[row]));

  const timed = earlyRows.filter((row) => !Number.isNaN(departureDelays[row]));
  const departures = 2 * timed.length > earlyRows.length;
  const connections = connectionsIn(sample, rows);
  const fits = bases.map((basis, at): MinutesFit => ({
    basis,
    edges: edges[at],
    early: sideOf(KNOTS.early, earlyDelays, early.bases[at]),
    late: sideOf(KNOTS.late, lateDelays, late.bases[at]),
    lost: lost.bases[at].byChance,
    onward: learnOnward(sample, rows, connections, { ...bins[at], departures }).map((group) =>
      group.map((curve) => curve.map(rounded)),
    ),
  }));
  return { effects: { early: early.effects, late: late.effects, lost: lost.effects }, fits, departures };
}

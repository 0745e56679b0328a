import { perRow } from '../../flights/features/timetable';
import { gather } from '../../frames/gather';
import { rowsWhere } from '../../frames/rows';
import type { Basis, DelaySide, Minutes, MinutesFit, TraitEffects } from '../scoring/model-file';
import { connectionsIn, learnOnward } from './connections';
import { KNOTS, LATE, binOf } from './delay';
import { traitOf, valuesAt, type Sample } from './sample';
import type { Trait } from './traits';

/** With fewer delays on either side, their spread is a guess. */
const LEAST_ROWS = 30;
const [MOST_BINS, ROWS_A_BIN] = [16, 400];
const ROUNDS = 3;
/** So many values place the bins' edges well enough. */
const MOST_SORTED = 50_000;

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
  const stride = Math.ceil(values.length / MOST_SORTED);
  const sorted = perRow(Math.ceil(values.length / stride), (at) => values[at * stride]).sort();
  const at = (bin: number): number => sorted[Math.floor((sorted.length * (1 - Math.cos((Math.PI * bin) / bins))) / 2)];
  return [...new Set(Array.from({ length: bins - 1 }, (_, bin) => rounded(at(bin + 1))))].filter(
    (edge) => edge > sorted[0],
  );
}

/** Some flights' codes, and for each level its effect and its number of those flights. */
interface Term {
  codes: Int32Array;
  effects: Float64Array;
  counts: Int32Array;
}

function termOf(all: Int32Array, levels: number, rows: Int32Array): Term {
  const [codes, counts] = [codesAt(all, rows), new Int32Array(levels)];
  for (let row = 0; row < codes.length; row++) counts[codes[row]]++;
  return { codes, effects: new Float64Array(levels), counts };
}

function codesAt(codes: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length);
  gather(codes, rows, -1, taken);
  return taken;
}

/** Takes each level's smoothed mean out of the residuals, and adds it to the level's effect. */
function absorb(residuals: Float64Array, { codes, effects, counts }: Term, smoothing: number): void {
  const changes = new Float64Array(effects.length);
  for (let row = 0; row < codes.length; row++) changes[codes[row]] += residuals[row];
  for (let level = 0; level < effects.length; level++) {
    changes[level] = (changes[level] - smoothing * effects[level]) / (counts[level] + smoothing);
    effects[level] += changes[level];
  }
  for (let row = 0; row < codes.length; row++) residuals[row] -= changes[codes[row]];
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
  targets: Float64Array,
  bins: Bins[],
): { effects: TraitEffects; bases: { byChance: number[]; indices: Float64Array }[] } {
  const { traits, smoothing, least } = INDICES[name];
  const mean = targets.reduce((sum, value) => sum + value, 0) / rows.length;
  const residuals = perRow(rows.length, (row) => targets[row] - mean);
  const poorest = termOf(bins.at(-1)!.of, bins.at(-1)!.count, rows);
  const terms = traits.map((trait) => termOf(traitOf(sample, trait).codes, traitOf(sample, trait).levels.length, rows));
  for (let round = 0; round < ROUNDS; round++)
    for (const term of [poorest, ...terms]) absorb(residuals, term, smoothing);

  const sums = new Float64Array(rows.length);
  const effects = terms.map(({ codes, effects: found }, at) => {
    const kept = found.map((effect) => (Math.abs(effect) > least ? rounded(effect) : 0));
    for (let row = 0; row < rows.length; row++) sums[row] += kept[codes[row]];
    const named = traitOf(sample, traits[at]).levels.flatMap((level, code) =>
      kept[code] ? [[level, kept[code]] as const] : [],
    );
    return [traits[at], Object.fromEntries(named)] as const;
  });
  const bases = bins.map(({ of, count }) => {
    const own = termOf(of, count, rows);
    absorb(
      perRow(rows.length, (row) => targets[row] - mean - sums[row]),
      own,
      smoothing,
    );
    const byChance = Array.from(own.effects, (effect) => rounded(mean + effect));
    return { byChance, indices: perRow(rows.length, (row) => sums[row] + byChance[own.codes[row]]) };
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
  for (let row = 0; row < indices.length; row++) {
    const bin = bins[binOf(edges, indices[row])];
    bin.rows++;
    bin.sum += indices[row];
    bin.counts[binOf(inner, delays[row]) + 1]++;
  }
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
 * @param isKept Minutes that are only tested need no connections.
 */
export function learnMinutes(
  sample: Sample,
  rows: Int32Array,
  bases: (Basis | undefined)[],
  isKept: boolean,
): Minutes | undefined {
  const { delays, outcomes, chances, departureDelays } = sample;
  const earlyRows = codesAt(
    rows,
    rowsWhere(rows.length, (at) => delays[rows[at]] < LATE),
  );
  const lateRows = codesAt(
    rows,
    rowsWhere(rows.length, (at) => delays[rows[at]] >= LATE),
  );
  if (Math.min(earlyRows.length, lateRows.length) < LEAST_ROWS) return undefined;
  const edges = chances.map((own) => edgesOf(valuesAt(own, rows)));
  const bins = edges.map((own, at) => {
    const of = new Int32Array(sample.rows);
    for (const row of rows) of[row] = binOf(own, chances[at][row]);
    return { count: own.length + 1, of };
  });
  const [earlyDelays, lateDelays] = [valuesAt(delays, earlyRows), valuesAt(delays, lateRows)];
  const early = learnIndex(
    'early',
    sample,
    earlyRows,
    earlyDelays.map((delay) => Math.max(KNOTS.early[1], delay)),
    bins,
  );
  const late = learnIndex('late', sample, lateRows, lateDelays.map(Math.log), bins);
  const lost = learnIndex(
    'lost',
    sample,
    rows,
    perRow(rows.length, (at) => Number(Number.isNaN(outcomes[rows[at]]))),
    bins,
  );

  const timed = rowsWhere(earlyRows.length, (at) => !Number.isNaN(departureDelays[earlyRows[at]]));
  const departures = 2 * timed.length > earlyRows.length;
  const connections = isKept ? connectionsIn(sample, rows) : undefined;
  const fits = bases.map((basis, at): MinutesFit => ({
    basis,
    edges: edges[at],
    early: sideOf(KNOTS.early, earlyDelays, early.bases[at]),
    late: sideOf(KNOTS.late, lateDelays, late.bases[at]),
    lost: lost.bases[at].byChance,
    onward: (connections ? learnOnward(sample, rows, connections, { ...bins[at], departures }) : []).map((group) =>
      group.map((curve) => curve.map(rounded)),
    ),
  }));
  return { effects: { early: early.effects, late: late.effects, lost: lost.effects }, fits, departures };
}

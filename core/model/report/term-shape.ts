import { isDeepStrictEqual } from 'node:util';
import { describeValue } from '../../flights/features/labels';
import { type Level, effectOf } from '../scoring/effects';
import { MISSING_LEVEL, type Expression, type FittedModel, type Term } from '../scoring/model-file';
import { columnsIn, valueOf } from '../scoring/operations';
import { allInputsOf } from '../scoring/records';

const STEPS = 80;
/** The factors that can be read as numbers. The others are BTS's airport ids. */
const FACTOR_RANGES: Record<string, [number, number] | undefined> = {
  Year: [1987, 2030],
  Month: [1, 12],
  DayofMonth: [1, 31],
  DayOfWeek: [1, 7],
};

interface Range {
  name: string;
  low: number;
  high: number;
  /** Not known for a text column that is used as a number. */
  median?: number;
}

/** How a term moves the log-odds away from the average training flight's. */
export type Shape =
  | { kind: 'levels'; levels: { name: string; effect: number }[] }
  | {
      kind: 'lines';
      along: Range;
      lines: { name: string; points: [number, number][] }[];
      /** How many there would be, were they all drawn. */
      outOf: number;
      /** The effect where `along` is missing, if there is one line and such a row gets a score. */
      missing?: number;
    };

const nameOf = (levels: Level[]): string => levels.map((level) => level ?? MISSING_LEVEL).join(':');

/** A text column that is used as a number has no range on record. */
function rangeOf(name: string, model: FittedModel): Range {
  const input = allInputsOf(model).find((it) => it.name === name);
  const [low, high] = FACTOR_RANGES[name] ?? [10_000, 17_000];
  return input?.type === 'number' ? input : { name, low, high };
}

const middleOf = ({ low, high, median }: Range): number => median ?? Math.round((low + high) / 2);

/** Where a spline bends. Even steps alone would cut the corners of one with a long range. */
function knotsIn(expression?: Expression): number[] {
  if (!expression || expression.op === 'column' || expression.op === 'constant') return [];
  if ('of' in expression) return knotsIn(expression.of);
  const { op, left, right } = expression;
  const bends = (op === 'min' || op === 'max') && right.op === 'constant';
  return [...knotsIn(left), ...(bends ? [right.value] : knotsIn(right))];
}

/** The term's effect at these levels, with its numbers as set or else at their medians. */
function effectIn(term: Term, model: FittedModel, levels: Level[], set: Record<string, number>): number {
  const read = (name: string): number => set[name] ?? middleOf(rangeOf(name, model));
  return term.addends.reduce((sum, addend) => {
    const effect = effectOf(addend, addend.by.length ? levels : []) ?? addend.unseen;
    return sum + effect * (addend.value ? valueOf(addend.value, read) : 1);
  }, -term.mean);
}

export function shapeOf(term: Term, model: FittedModel, mostLines: number): Shape {
  const ranges = [...new Set(term.addends.flatMap(({ value }) => (value ? columnsIn(value) : [])))].map((name) =>
    rangeOf(name, model),
  );
  const effectAt = (levels: Level[], set: Record<string, number>): number => effectIn(term, model, levels, set);

  const cells = term.addends.find(({ by }) => by.length)?.effects.map(({ levels }) => levels);
  if (!ranges.length) {
    // A level's own slope offsets its effect, so the two are shown together, at the number's median.
    const { by } = term.addends[0];
    const slopes = model.terms.filter(({ addends: [first] }) => first.value && isDeepStrictEqual(first.by, by));
    const wholeEffect = (levels: Level[]): number =>
      [term, ...slopes].reduce((sum, one) => sum + effectIn(one, model, levels, {}), 0);
    return {
      kind: 'levels',
      levels: (cells ?? [[]]).map((levels) => ({ name: nameOf(levels), effect: wholeEffect(levels) })),
    };
  }

  const [along, across] = ranges;
  let series = [{ name: term.label, levels: [] as Level[], set: {} as Record<string, number> }];
  if (cells) series = cells.map((levels) => ({ name: nameOf(levels), levels, set: {} }));
  else if (across) {
    series = [...new Set([across.low, middleOf(across), across.high])].map((value) => ({
      name: describeValue(across.name, value),
      levels: [],
      set: { [across.name]: value },
    }));
  }
  const steps = Array.from({ length: STEPS + 1 }, (_, step) => along.low + ((along.high - along.low) * step) / STEPS);
  const knots = term.addends.flatMap(({ value }) => knotsIn(value)).filter((x) => x > along.low && x < along.high);
  const xs = [...new Set([...steps, ...knots])].sort((a, b) => a - b);
  const lines = series.slice(0, mostLines).map(({ name, levels, set }) => ({
    name,
    points: xs.map((x): [number, number] => [x, effectAt(levels, { ...set, [along.name]: x })]),
  }));
  const missing = series.length === 1 ? effectAt(series[0].levels, { ...series[0].set, [along.name]: NaN }) : NaN;
  return { kind: 'lines', along, lines, outOf: series.length, missing: Number.isNaN(missing) ? undefined : missing };
}

import { isDeepStrictEqual } from 'node:util';
import { TRACK_RECORDS, isTrackRecord } from '../../../flights/features/track-records';
import type { Description } from '../../../flights/tables/outputs';
import { fullyCoded, isComparison, type FormulaTerm, type Variable } from '../../formula/terms';
import type { Expression } from '../../scoring/model-file';
import { columnsIn } from '../../scoring/operations';
import { keyColumnsOf } from '../../scoring/records';
import { Cells } from './cells';
import { BLOCK } from './kernel';

/** Factors share one index while it has at most this many cells, which keeps its tables in the processor's cache. */
const FOLDED_CELLS = 512;
const DATE_FACTORS = ['Year', 'Month', 'DayofMonth', 'DayOfWeek'];

/** A value that is read for each row, once however many terms use it. */
export interface Reading {
  of: Expression;
  label: string;
  /** A row that lacks it is left out. */
  required: boolean;
  /** Whether its quantiles place knots. */
  ranked: boolean;
}

/** A variable's part in one term. `reading` is a position in the layout's factors, or else in its numbers. */
export interface Use {
  variable: Variable;
  isFactor: boolean;
  reading: number;
  /** Whether a factor's first level has a column too. */
  full: boolean;
}

/**
 * What the prepared rows hold. A block has a float32 column for each stored number, a 16-bit column of cells for
 * each lane, and a byte for each outcome. A lane's cell is one combination of its factors' levels.
 */
export interface Layout {
  terms: { label: string; uses: Use[] }[];
  factors: Reading[];
  /** The first `stored` are the terms'. The rest are columns inside expressions, read only for their range. */
  numbers: Reading[];
  stored: number;
  /** Positions in `factors`. The factors of any one term lie together in some lane. */
  lanes: number[][];
}

export const factorsOf = (uses: Use[]): number[] => uses.filter((use) => use.isFactor).map((use) => use.reading);
export const holdsAll = (lane: number[], factors: number[]): boolean => factors.every((it) => lane.includes(it));

export const cellsFor = ({ lanes, factors }: Layout): Cells[] =>
  lanes.map((lane) => new Cells(lane.map((factor) => factors[factor])));

/** The joined columns that the readings need, with repeats. */
export function columnsRead({ factors, numbers }: Pick<Layout, 'factors' | 'numbers'>): string[] {
  return [...factors, ...numbers].flatMap(({ of }) => columnsIn(of));
}

/** A column itself or, for a track record, those by which it is looked up. */
export const joinedColumnsBehind = (name: string): string[] =>
  isTrackRecord(name) ? keyColumnsOf(TRACK_RECORDS[name]) : [name];

export function blockOffsets({ stored, lanes }: Layout): { cells: number; outcomes: number; bytes: number } {
  const outcomes = BLOCK * (4 * stored + 2 * lanes.length);
  return { cells: BLOCK * 4 * stored, outcomes, bytes: outcomes + BLOCK };
}

function place(readings: Reading[], of: Expression, label: string): number {
  const position = readings.findIndex((reading) => isDeepStrictEqual(reading.of, of));
  return position >= 0 ? position : readings.push({ of, label, required: false, ranked: false }) - 1;
}

function mostLevels({ of, required }: Reading, { columns }: Description): number {
  const column = of.op === 'column' ? columns.find(({ name }) => name === of.name) : undefined;
  const missing = required ? 0 : 1;
  if (column?.type === 'factor') return column.levels.length + missing;
  if (column?.type === 'integer') return (column.high ?? 0) - (column.low ?? 0) + 1 + missing;
  return isComparison(of) ? 2 + missing : Infinity;
}

/** Each lane costs every row work, and each pair of lanes more: so small factors are folded into one. */
function fold(groups: number[][], factors: Reading[], description: Description, days: number): number[][] {
  const isDate = ({ of }: Reading): boolean => of.op === 'column' && DATE_FACTORS.includes(of.name);
  const product = (readings: Reading[]): number => readings.reduce((all, it) => all * mostLevels(it, description), 1);
  function mostCells(lane: number[]): number {
    const readings = lane.map((factor) => factors[factor]);
    return Math.min(days, product(readings.filter(isDate))) * product(readings.filter((it) => !isDate(it)));
  }
  const lanes: number[][] = [];
  for (const group of groups.sort((a, b) => b.length - a.length)) {
    if (lanes.some((lane) => holdsAll(lane, group))) continue;
    const joined = lanes.map((lane) => [...new Set([...lane, ...group])]);
    const roomy = joined.findIndex((lane) => mostCells(lane) <= FOLDED_CELLS);
    if (roomy >= 0) lanes[roomy] = joined[roomy];
    else lanes.push(group);
  }
  return lanes;
}

/** @param days How many days the training rows may have. */
export function layoutOf(formula: FormulaTerm[], description: Description, days: number): Layout {
  const factors: Reading[] = [];
  const numbers: Reading[] = [];
  const coding = fullyCoded(formula);
  const terms = formula.map(({ label, variables }, position) => ({
    label,
    uses: variables.map((variable, at): Use => {
      const full = coding[position][at];
      const isFactor = variable.kind === 'factor' || (variable.kind === 'logical' && full);
      const readings = isFactor ? factors : numbers;
      const reading = place(readings, variable.of, variable.label);
      readings[reading].required ||= !variable.optional;
      readings[reading].ranked ||= variable.kind === 'spline';
      return { variable, isFactor, reading, full };
    }),
  }));
  const stored = numbers.length;
  const read = columnsRead({ factors, numbers }).flatMap(joinedColumnsBehind);
  for (const { name, type } of description.columns) {
    if (type !== 'factor' && read.includes(name)) place(numbers, { op: 'column', name }, name);
  }
  // The intercept is a term without factors, so there is always a lane.
  const groups = [[], ...terms.map(({ uses }) => factorsOf(uses))];
  return { terms, factors, numbers, stored, lanes: fold(groups, factors, description, days) };
}

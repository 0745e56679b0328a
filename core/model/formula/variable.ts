import { isTrackRecord } from '../../flights/features/track-records';
import type { Expression } from '../scoring/model-file';
import { columnsIn } from '../scoring/operations';
import { EXTREMES, FUNCTIONS, isAmong, parseArithmetic } from './arithmetic';
import { nearest, typeOfColumn, type Scope } from './names';
import { isComparison, type Variable } from './terms';

const DEFAULT_SEGMENTS = 4;
const MAX_SEGMENTS = 50;
const NUMBER = /[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i;
const CALLS = ['I', 'factor', 'as.factor', 'spline', 'bs', 'optional', ...FUNCTIONS, ...EXTREMES];

type Meaning = Pick<Variable, 'kind' | 'of' | 'segments'>;

function readValue(scope: Scope): Promise<Expression> {
  const from = scope.source.next();
  return parseArithmetic(scope.source.takeArgument(), from, scope);
}

async function readFactor(scope: Scope): Promise<Meaning> {
  const from = scope.source.next();
  const name = scope.source.take(/[a-z]\w*(?= ?\))/i);
  if (name === undefined) return { kind: 'factor', of: await readValue(scope) };
  typeOfColumn(name, from, scope);
  return { kind: 'factor', of: { op: 'column', name } };
}

function readKnots({ source }: Scope): number[] {
  const listed = source.take(/c ?\(/);
  const knots = new Set<number>();
  do {
    const knot = Number(source.take(NUMBER));
    if (!Number.isFinite(Math.fround(knot))) throw source.mistake('A knot is a number.', 'Write knots = c(1, 5).');
    knots.add(knot);
  } while (listed && source.take(','));
  if (listed) source.close();
  return [...knots].sort((a, b) => a - b);
}

async function readSpline(name: string, from: number, scope: Scope): Promise<Meaning> {
  const { source } = scope;
  const of = await readValue(scope);
  let segments: Variable['segments'];
  let linear = name === 'spline';
  while (source.take(',')) {
    if (source.take(/degree ?= ?1(?![\d.])/)) linear = true;
    else if (segments === undefined && source.take(/knots ?=/)) segments = readKnots(scope);
    else {
      const at = source.next();
      const count = Number(source.take(/((df|n) ?= ?)?\d+(?![\d.])/)?.replace(/\D/g, ''));
      if (segments !== undefined || !(count >= 1 && count <= MAX_SEGMENTS)) {
        const remedy = `Give 1 to ${MAX_SEGMENTS} segments, as in spline(x, 4), or knots, as in spline(x, knots = c(1, 5)).`;
        throw source.mistake("A spline is linear, and can't take this.", remedy, at);
      }
      segments = count;
    }
  }
  if (!linear) throw source.mistake('Only linear splines are fitted.', 'Add degree = 1, or use spline(x, 4).', from);
  return { kind: 'spline', of, segments: segments ?? (name === 'bs' ? 1 : DEFAULT_SEGMENTS) };
}

/** Reads from after the opening parenthesis up to the closing one. */
async function readCall(name: string, from: number, scope: Scope): Promise<Meaning> {
  const { source } = scope;
  if (name === 'factor' || name === 'as.factor') return readFactor(scope);
  if (name === 'spline' || name === 'bs') return readSpline(name, from, scope);
  if (isAmong(name, FUNCTIONS)) return { kind: 'number', of: { op: name, of: await readValue(scope) } };
  if (name === 'I') {
    const of = await readValue(scope);
    return { kind: isComparison(of) ? 'logical' : 'number', of };
  }
  if (isAmong(name, EXTREMES)) {
    do source.takeArgument();
    while (source.take(','));
    return { kind: 'number', of: await parseArithmetic(source.text.slice(from, source.at + 1), from, scope) };
  }
  const remedy = `Did you mean ${nearest(name, CALLS)}? A formula may use ${CALLS.join(', ')}.`;
  throw source.mistake(`There is no function ${name}.`, remedy, from);
}

export function columnVariable(name: string, at: number, scope: Scope): Variable {
  const isRecord = isTrackRecord(name) && scope.table.recipe !== 'classic';
  const kind = !isRecord && typeOfColumn(name, at, scope) === 'factor' ? 'factor' : 'number';
  return { label: name, kind, of: { op: 'column', name }, optional: false };
}

/** Reads the rest of a column or a call, whose name stands at `from`. */
export async function readVariable(name: string, from: number, scope: Scope): Promise<Variable> {
  const { source } = scope;
  if (!source.take('(')) return columnVariable(name, from, scope);
  const meaning = await readCall(name, from, scope);
  source.close();
  const label = source.text.slice(from, source.at);
  if (!columnsIn(meaning.of).length) throw source.mistake(`${label} uses no column.`, 'Remove it.', from);
  return { label, ...meaning, optional: false };
}

import { changed, loop, type Values, type Written } from '../../base/loops';
import type { Frame } from '../../frames/frame';
import { type Level, effectOf } from '../scoring/effects';
import type { FittedModel, Grouping } from '../scoring/model-file';
import { columnOf, evaluateExpression } from './columns';
import type { Prediction } from './predictor';

type Scorable = Pick<FittedModel, 'intercept' | 'terms'>;

/** Each row's position in `cells`, a cell being a level of each grouping. A negative position is a row with no score. */
interface Cells {
  codes: Int32Array;
  cells: Level[][];
}

/** Numbers the distinct keys in order of appearance. NaN gets -1. */
function encode(keys: Float64Array): { codes: Int32Array; distinct: number[] } {
  const seen = new Map<number, number>();
  const codes = new Int32Array(keys.length);
  for (let row = 0; row < keys.length; row++) {
    let code = Number.isNaN(keys[row]) ? -1 : seen.get(keys[row]);
    if (code === undefined) seen.set(keys[row], (code = seen.size));
    codes[row] = code;
  }
  return { codes, distinct: [...seen.keys()] };
}

function cellsOf({ of, keepsMissing }: Grouping, frame: Frame): Cells {
  const column = of.op === 'column' ? columnOf(frame, of.name) : undefined;
  const { codes, distinct } =
    column?.type === 'factor'
      ? { codes: column.values, distinct: column.levels }
      : encode(evaluateExpression(of, frame));
  const cells = distinct.map((level): Level[] => [String(level)]);
  if (!keepsMissing) return { codes, cells };
  return { codes: codes.map((code) => (code < 0 ? cells.length : code)), cells: [...cells, [null]] };
}

function cross(first: Cells, second: Cells, rows: number): Cells {
  const width = second.cells.length;
  const keys = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    keys[row] = first.codes[row] < 0 || second.codes[row] < 0 ? NaN : first.codes[row] * width + second.codes[row];
  }
  const { codes, distinct } = encode(keys);
  return {
    codes,
    cells: distinct.map((key) => [...first.cells[Math.floor(key / width)], ...second.cells[key % width]]),
  };
}

const addPlain = loop<[sums: Written, values: Values, size: number, rows: number, effect: number]>('addPlain');
const addGrouped =
  loop<[sums: Written, codes: Int32Array, rows: number, effects: Float64Array, values?: Float64Array]>('addGrouped');
const markLevels = loop<[marks: Written, codes: Int32Array, rows: number, marked: Uint8Array]>('markLevels');
const countScored = loop<[marks: Uint8Array, scores: Float64Array, rows: number]>('countScored');

function toProbabilities(logOdds: Float64Array): void {
  for (let row = 0; row < logOdds.length; row++) {
    logOdds[row] = Number.isFinite(logOdds[row]) ? 1 / (1 + Math.exp(-logOdds[row])) : NaN;
  }
}

/** Each row's log-odds and, by term, marks on the rows with an unseen level. */
export function logOddsOf(
  model: Scorable,
  frame: Frame,
): { logOdds: Float64Array; novelties: Map<string, Uint8Array> } {
  const { rows } = frame;
  const logOdds = new Float64Array(rows).fill(model.intercept);
  const spare = new Float64Array(rows);
  const novelties = new Map<string, Uint8Array>();
  for (const { label, addends } of model.terms) {
    for (const addend of addends) {
      if (addend.by.length === 0) {
        const { value = { op: 'constant', value: 1 } } = addend;
        const column = value.op === 'column' ? columnOf(frame, value.name) : undefined;
        const values = column?.type === 'number' ? column.values : evaluateExpression(value, frame, spare);
        addPlain(changed(logOdds), values, values.BYTES_PER_ELEMENT, rows, addend.effects[0]?.effect ?? addend.unseen);
        continue;
      }
      const { codes, cells } = addend.by.map((by) => cellsOf(by, frame)).reduce((all, next) => cross(all, next, rows));
      const known = cells.map((levels) => effectOf(addend, levels));
      const effects = Float64Array.from(known, (effect) => effect ?? addend.unseen);
      addGrouped(
        changed(logOdds),
        codes,
        rows,
        effects,
        addend.value && evaluateExpression(addend.value, frame, spare),
      );
      if (!known.includes(undefined)) continue;
      const marks = novelties.get(label) ?? new Uint8Array(rows);
      const unseen = Uint8Array.from(known, (effect) => Number(effect === undefined));
      markLevels(changed(marks), codes, rows, unseen);
      novelties.set(label, marks);
    }
  }
  return { logOdds, novelties };
}

/**
 * The probability of the outcome for each of a joined frame's flights.
 * @param adjust Adds to the terms' log-odds, in place.
 */
export function predict(model: Scorable, frame: Frame, adjust?: (logOdds: Float64Array) => void): Prediction {
  const { logOdds: scores, novelties } = logOddsOf(model, frame);
  adjust?.(scores);
  toProbabilities(scores);
  const unseen: Record<string, number> = {};
  for (const [label, marks] of novelties) {
    const count = countScored(marks, scores, frame.rows);
    if (count) unseen[label] = count;
  }
  return { scores, unseen };
}

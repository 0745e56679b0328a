import { changed, loop, type Written } from '../../base/loops';
import type { Frame } from '../../frames/frame';
import { gather } from '../../frames/gather';
import { distinctOf } from '../../frames/numbering';
import { type Level, effectOf } from '../scoring/effects';
import type { FittedModel, Grouping } from '../scoring/model-file';
import { columnOf, evaluateExpression } from './columns';
import type { Prediction } from './predictor';
import { addPlain } from './ramps';

type Scorable = Pick<FittedModel, 'intercept' | 'terms'>;

/** Each row's position in `cells`, a cell being a level of each grouping. A negative position is a row with no score. */
interface Cells {
  codes: Int32Array;
  cells: Level[][];
}

function cellsOf({ of, keepsMissing }: Grouping, frame: Frame): Cells {
  const column = of.op === 'column' ? columnOf(frame, of.name) : undefined;
  const { codes, distinct } =
    column?.type === 'factor'
      ? { codes: column.values, distinct: column.levels }
      : distinctOf(evaluateExpression(of, frame));
  const cells = Array.from<string | number, Level[]>(distinct, (level) => [String(level)]);
  if (!keepsMissing) return { codes, cells };
  const kept = new Int32Array(codes.length);
  gather(Int32Array.from(cells.keys()), codes, cells.length, kept);
  return { codes: kept, cells: [...cells, [null]] };
}

function cross(first: Cells, second: Cells, rows: number): Cells {
  const width = second.cells.length;
  const keys = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    keys[row] = first.codes[row] < 0 || second.codes[row] < 0 ? NaN : first.codes[row] * width + second.codes[row];
  }
  const { codes, distinct } = distinctOf(keys);
  return {
    codes,
    cells: Array.from(distinct, (key) => [...first.cells[Math.floor(key / width)], ...second.cells[key % width]]),
  };
}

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
    addPlain(
      logOdds,
      addends.filter(({ by }) => !by.length),
      frame,
      spare,
    );
    for (const addend of addends.filter(({ by }) => by.length)) {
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

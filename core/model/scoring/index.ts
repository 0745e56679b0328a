// `crosswind/model`. It runs in browsers too, so nothing that it imports may use Node or a package.
import { withBothNames } from './airports';
import { checkedModel } from './check';
import { type Explanation, rowExplainerOf } from './explain';
import { basesOf, onBasis, outcomeIn } from './fits';
import type { Basis } from './model-file';
import { type Row, cellReadersOf } from './row';
import { type Problem, rowCheckerOf } from './row-check';

export type { Basis, Explanation, Problem, Row };

export interface Model {
  readonly formula: string;
  /** What it predicts, such as `ArrDel15`. */
  readonly outcome: string;
  /** The outcome in words, which end the sentence "The chance that a flight…". */
  readonly event: string;
  /** The fit that scores, out of the file's `bases`. A model of one fit has none. */
  readonly basis: Basis | undefined;
  readonly bases: readonly Basis[];
  /** The columns that a row is read for. Others are ignored. */
  readonly inputs: readonly { name: string; type: 'text' | 'number' }[];
  /** The probability of the outcome. Null if the row lacks a value that the model needs. It throws for what is no row. */
  score(row: Row): number | null;
  /** The score, and how far each term moves it, in log-odds. Null where `score` is. */
  explain(row: Row): Explanation | null;
  /** The ways in which the row is unlike every training flight, so that its score may mean little. It never throws. */
  check(row: Row): Problem[];
}

/**
 * Loads a model file, given as its JSON text or as the object that it parses to.
 * @param options.basis Which of the file's fits scores. By default the richest of `bases`.
 */
export function loadModel(source: string | object, options?: { basis?: Basis }): Model;
// This signature lets `texts.map(loadModel)` compile.
export function loadModel(source: string | object): Model;
export function loadModel(source: string | object, options?: { basis?: Basis }): Model {
  const file = checkedModel(source);
  const model = withBothNames(onBasis(file, typeof options === 'string' ? options : options?.basis));
  const readers = cellReadersOf(model);
  const explain = rowExplainerOf(model, readers);

  const { column, event } = outcomeIn(model);
  return {
    formula: model.formula,
    outcome: column,
    event,
    basis: model.basis,
    bases: basesOf(file),
    inputs: model.inputs.map(({ name, type }) => ({ name, type })),
    score: (row) => explain(row)?.score ?? null,
    explain,
    check: rowCheckerOf(model, readers),
  };
}

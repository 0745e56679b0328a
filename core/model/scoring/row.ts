import { holdsWholeNumbers } from './effects';
import type { FittedModel } from './model-file';
import { numberIn } from './operations';

/** A joined row, by column. Numbers may be given as text. Empty text, null, undefined and NaN are missing. */
export type Row = Readonly<Record<string, string | number | bigint | null | undefined>>;

function numberOf(name: string, given: string | number | bigint): number | null {
  if (typeof given === 'string' && /^\s*(NA|NaN|nan)?\s*$/.test(given)) return null;
  const number = typeof given === 'string' ? numberIn(given) : Number(given);
  if (Number.isNaN(number)) throw new TypeError(`${name} is ${JSON.stringify(given)}, which is not a number.`);
  // Training saw float32.
  return Math.fround(number);
}

/** Reads a row's cell of an input as training would have. Null is missing. It throws for text in place of a number. */
export type CellReader = (row: Row) => string | number | null;

export function cellReadersOf(model: FittedModel): Map<string, CellReader> {
  return new Map(
    model.inputs.map(({ name, type }) => {
      const isWhole = type === 'text' && holdsWholeNumbers(name, model);
      const read: CellReader = ({ [name]: given }) => {
        if (given === undefined || given === null || given === '' || Number.isNaN(given)) return null;
        if (type === 'number') return numberOf(name, given);
        return isWhole ? String(given).replace(/\.0$/, '') : String(given);
      };
      return [name, read];
    }),
  );
}

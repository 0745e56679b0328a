// `crosswind/model`. It runs in browsers too, so nothing that it imports may use Node or a package.
import { checkedModel } from './check';
import { type Values, contributionOf, holdsWholeNumbers } from './effects';
import { numberIn } from './operations';

/** A joined row, by column. Numbers may be given as text. Empty text, null, undefined and NaN are missing. */
export type Row = Readonly<Record<string, string | number | bigint | null | undefined>>;

export interface Explanation {
  score: number;
  /** The log-odds of the average training flight. With all the shares added, it is the row's log-odds. */
  baseline: number;
  /** In the formula's order. `unseen` marks a level that training never saw. */
  terms: { term: string; share: number; unseen: boolean }[];
}

export interface Model {
  readonly formula: string;
  /** The columns that a row is read for. Others are ignored. */
  readonly inputs: readonly { name: string; type: 'text' | 'number' }[];
  /** The probability of arriving 15 minutes late or more. Null if the row lacks a value that the model needs. */
  score(row: Row): number | null;
  /** The score, and how far each term moves it, in log-odds. Null where `score` is. */
  explain(row: Row): Explanation | null;
}

function numberOf(name: string, given: string | number | bigint): number {
  if (typeof given === 'string' && /^\s*(NA|NaN|nan)?\s*$/.test(given)) return NaN;
  const number = typeof given === 'string' ? numberIn(given) : Number(given);
  if (Number.isNaN(number)) throw new TypeError(`${name} is ${JSON.stringify(given)}, which is not a number.`);
  // Training saw float32.
  return Math.fround(number);
}

/** Loads a model file, given as its JSON text or as the object that it parses to. */
export function loadModel(source: string | object): Model {
  const model = checkedModel(source);
  const inputs = model.inputs.map(({ name, type }) => ({ name, type }));
  const whole = new Set(inputs.map(({ name }) => name).filter((name) => holdsWholeNumbers(name, model)));
  const baseline = model.terms.reduce((sum, { mean }) => sum + mean, model.intercept);

  function read(row: Row): Values {
    const values = new Map<string, string | number>();
    for (const { name, type } of inputs) {
      const given = row[name];
      if (given === undefined || given === null || given === '' || Number.isNaN(given)) continue;
      if (type === 'number') values.set(name, numberOf(name, given));
      else values.set(name, whole.has(name) ? String(given).replace(/\.0$/, '') : String(given));
    }
    return values;
  }

  function explain(row: Row): Explanation | null {
    const values = read(row);
    let total = model.intercept;
    const terms = model.terms.map((term) => {
      const { logOdds, unseen } = contributionOf(term, values);
      total += logOdds;
      return { term: term.label, share: logOdds - term.mean, unseen };
    });
    return Number.isFinite(total) ? { score: 1 / (1 + Math.exp(-total)), baseline, terms } : null;
  }

  return { formula: model.formula, inputs, explain, score: (row) => explain(row)?.score ?? null };
}

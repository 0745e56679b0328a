import { levelsSeen } from './effects';
import type { Expression, FittedModel, Input } from './model-file';
import { columnsIn } from './operations';
import type { CellReader, Row } from './row';

/** A way in which a row is unlike all that the model was trained on. */
export interface Problem {
  column: string;
  /**
   * - `absent`: the row has no such column, perhaps since it is misspelt.
   * - `missing`: the cell is empty, and in training it never was.
   * - `invalid`: it should be a number and is not.
   * - `range`: the number is outside its range in training.
   * - `unseen`: training never saw this level.
   */
  kind: 'absent' | 'missing' | 'invalid' | 'range' | 'unseen';
  message: string;
}

/** The greatest value of each time of day, and how it is written. */
const TIMES: Partial<Record<string, [most: number, form: string]>> = {
  CRSDepTime: [24, 'an hour of the day, not hhmm'],
  CRSArrTime: [2400, 'a time of day as hhmm'],
};
const MOST_MISTYPED = 2;

/** Whether two names differ only in case and punctuation, and in a letter or two at one place. */
function isNear(first: string, second: string): boolean {
  const [a, b] = [first, second].map((name) => name.toLowerCase().replace(/[^a-z\d]/g, ''));
  const shortest = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shortest && a[head] === b[head]) head++;
  while (head + tail < shortest && a[a.length - 1 - tail] === b[b.length - 1 - tail]) tail++;
  return Math.max(a.length, b.length) - head - tail <= MOST_MISTYPED;
}

function isNoTime(column: string, value: ReturnType<CellReader>): boolean {
  const [most] = TIMES[column] ?? [];
  return most !== undefined && (Number(value) < 0 || Number(value) > most);
}

/** Throws for what plainly is no joined row, to which optional terms would still give a score. */
export function assertIsRow(row: Row, readers: ReadonlyMap<string, CellReader>): void {
  const names = [...readers.keys()];
  if (names.length && names.every((name) => row?.[name] === undefined)) {
    throw new TypeError(`The row has none of the model's inputs, such as ${names.slice(0, 4).join(', ')}.`);
  }
  for (const name of Object.keys(TIMES)) {
    if (readers.has(name) && isNoTime(name, readers.get(name)!(row))) {
      throw new RangeError(`${name} can't be ${row[name]}. It is ${TIMES[name]![1]}.`);
    }
  }
}

function testedForMissing(expression: Expression): string[] {
  if (expression.op === 'isMissing') return columnsIn(expression.of);
  if ('left' in expression) return [expression.left, expression.right].flatMap(testedForMissing);
  return 'of' in expression ? testedForMissing(expression.of) : [];
}

/** The columns that training saw empty, which shows in their having an effect for that. */
function seenEmpty({ terms }: FittedModel): Set<string> {
  const columns = terms
    .flatMap(({ addends }) => addends)
    .flatMap(({ value, by, effects }) => [
      ...(value ? testedForMissing(value) : []),
      ...by.flatMap(({ of }, at) => (effects.some(({ levels }) => levels[at] === null) ? columnsIn(of) : [])),
    ]);
  return new Set(columns);
}

export function rowCheckerOf(model: FittedModel, readers: ReadonlyMap<string, CellReader>): (row: Row) => Problem[] {
  const mayBeEmpty = seenEmpty(model);
  const levels = new Map(model.inputs.map(({ name }) => [name, levelsSeen(model, [name])]));

  function problemOf(input: Input, row: Row): [Problem['kind'], string] | undefined {
    const { name } = input;
    if (row[name] === undefined) {
      const meant = Object.keys(row).find((key) => !readers.has(key) && isNear(key, name));
      return ['absent', `The row has no ${name}.${meant ? ` Is ${JSON.stringify(meant)} a misspelling of it?` : ''}`];
    }
    let value: ReturnType<CellReader>;
    try {
      value = readers.get(name)!(row);
    } catch (error) {
      return ['invalid', (error as Error).message];
    }
    if (value === null)
      return mayBeEmpty.has(name) ? undefined : ['missing', `${name} is empty, as it never was in training.`];
    if (
      input.type === 'number' &&
      (Number(value) < Math.fround(input.low) || Number(value) > Math.fround(input.high))
    ) {
      const hint = isNoTime(name, value) ? ` It is ${TIMES[name]![1]}.` : '';
      return ['range', `${name} is ${row[name]}, and in training it ran from ${input.low} to ${input.high}.${hint}`];
    }
    const known = levels.get(name)!;
    if (!known.size || known.has(String(value))) return undefined;
    return ['unseen', `${name} is ${JSON.stringify(String(row[name]))}, which training never saw.`];
  }

  return (row) =>
    model.inputs.flatMap((input) => {
      const [kind, message = ''] = problemOf(input, row) ?? [];
      return kind ? { column: input.name, kind, message } : [];
    });
}

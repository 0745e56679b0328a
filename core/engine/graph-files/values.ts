// The kinds of value that a graph file's keys take, each with its parser and its JSON Schema.
import { timeoutOf } from '../../base/duration';
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import { parseSize, SIZE_EXAMPLES } from '../../base/size';
import type { Entry } from '../../base/yaml-document';
import { NAME, NAME_REMEDY } from '../graph/order';

/** What a step may refer to. */
export interface Scope {
  steps: ReadonlySet<string>;
  params: readonly string[];
  /** Whether a path or glob might name files. */
  mayBePath(text: string): boolean;
}

export interface Kind<Value> {
  schema: object;
  /** `entry` is undefined for a key that is not given. */
  read(entry: Entry | undefined, scope: Scope): Value;
}

const wrong = ({ key, place }: Entry, text: string, remedy: string): InputError =>
  new InputError(`${key} can't be ${JSON.stringify(text)}.`, remedy, place);

/** One value, which may be left out. */
function scalar<Value>(schema: object, parse: (text: string, entry: Entry) => Value): Kind<Value | undefined> {
  return {
    schema,
    read(entry) {
      const text = entry?.text();
      return text === undefined ? undefined : parse(text, entry!);
    },
  };
}

export function checkName(name: string, what: string, { place }: Entry): string {
  if (NAME.test(name)) return name;
  throw new InputError(`${JSON.stringify(name)} can't name ${what}.`, NAME_REMEDY, place);
}

export function checkKnown(name: string, known: Iterable<string>, thing: string, place: Entry['place']): string {
  const all = known instanceof Set ? known : new Set(known);
  if (all.has(name)) return name;
  throw new InputError(`There is no ${thing} ${name}.`, nearestOf(name, [...all], `${thing}s`), place);
}

const NAME_SCHEMA = { type: 'string', pattern: NAME.source };
/** Every value is read as text, so `c: 1` and `c: '1'` are the same. */
export const VALUE_SCHEMA = { type: ['string', 'number', 'boolean', 'null'] };
export const LIST_SCHEMA = { type: ['array', 'string'], items: { type: 'string' } };

export const text = scalar({ type: 'string' }, (given) => given);
export const name = (what: string): Kind<string | undefined> =>
  scalar(NAME_SCHEMA, (given, entry) => checkName(given, what, entry));

export const choice = <const Value extends string>(...values: Value[]): Kind<Value | undefined> =>
  scalar({ enum: values }, (given, entry) => {
    const value = values.find((each) => each === given.toLowerCase());
    if (value) return value;
    throw wrong(entry, given, `Give ${values.slice(0, -1).join(', ')} or ${values.at(-1)}.`);
  });

export const flag: Kind<boolean | undefined> = {
  schema: { type: 'boolean' },
  read(entry, scope) {
    const value = choice('true', 'false').read(entry, scope);
    return value && value === 'true';
  },
};

export const whole = (maximum: number): Kind<number | undefined> =>
  scalar({ type: 'integer', minimum: 1, maximum }, (given, entry) => {
    if (/^[1-9]\d*$/.test(given) && Number(given) <= maximum) return Number(given);
    throw wrong(entry, given, `Give a whole number from 1 to ${maximum}.`);
  });

export const atLeast = (minimum: number): Kind<number | undefined> =>
  scalar({ type: 'number', minimum }, (given, entry) => {
    if (/^\d*\.?\d+$/.test(given) && Number(given) >= minimum) return Number(given);
    throw wrong(entry, given, `Give a number from ${minimum}.`);
  });

export const duration = scalar(
  { type: 'string', pattern: '^(\\d+(\\.\\d+)? ?[a-z]+ ?)+$' },
  (given, { place, key }) => {
    timeoutOf(given, place, key);
    return given;
  },
);

export const size = scalar({ type: 'string' }, (given, entry) => {
  // A bare number would be bytes, which nobody means.
  const bytes = /[a-z]/i.test(given) && parseSize(given);
  if (bytes) return bytes;
  throw wrong(entry, given, `Give a size such as ${SIZE_EXAMPLES}.`);
});

export const list = (
  check: (text: string, place: Entry['place'], scope: Scope) => string = (given) => given,
): Kind<string[]> => ({
  schema: LIST_SCHEMA,
  read: (entry, scope) => [...new Set((entry?.list() ?? []).map((item) => check(item.text, item.place, scope)))],
});

// Each key of a step, once: this table gives its type, its parser, its JSON Schema and whether it is hashed.
import { InputError, type Place } from '../../base/errors';
import type { Json } from '../../base/json';
import { nearestOf } from '../../base/nearest';
import { hyphenated } from '../../base/wording';
import { type Entry, knownEntries } from '../../base/yaml-document';
import { NAME } from '../graph/order';
import type { Need } from '../steps/node';
import * as kinds from './values';
import { checkKnown, checkName, type Kind, LIST_SCHEMA, type Scope, VALUE_SCHEMA } from './values';

export type ForEach = { dates: true } | { glob: string } | { step: string; files?: string };

const MOST_WINDOW = 100_000;
const VARIABLE = /^[A-Za-z_]\w*$/;
const RESERVED = /^(IN|OUT|ITEM|LABEL|TMPDIR|CPUS|DATE(_START|_END)?|PARAM_.*|MATRIX_.*)$/;

const closed = (properties: object, required: string[]): object => ({
  type: 'object',
  properties,
  required,
  additionalProperties: false,
});

/** The values under an entry, by key. */
function fieldsOf<const Key extends string>(entry: Entry, keys: Key[]): Partial<Record<Key, Entry>> {
  return Object.fromEntries(knownEntries(entry, keys).map((field) => [field.key, field])) as Record<Key, Entry>;
}

const stepIn = (entry: Entry | undefined, parent: Entry, scope: Scope): string => {
  const step = entry?.text();
  if (step) return checkKnown(step, scope.steps, 'step', entry!.place);
  throw new InputError(`${parent.key} names no step.`, 'Write `step: NAME`.', parent.place);
};

const needs: Kind<Need[]> = {
  schema: {
    type: ['array', 'string', 'object'],
    items: {
      oneOf: [
        { type: 'string' },
        closed({ step: kinds.text.schema, window: kinds.whole(MOST_WINDOW).schema, partial: kinds.flag.schema }, [
          'step',
        ]),
      ],
    },
  },
  read: (entry, scope) =>
    (entry?.items() ?? []).map((item) => {
      if (!item.hasKeys) return { step: stepIn(item, item, scope) };
      const { step, window, partial } = fieldsOf(item, ['step', 'window', 'partial']);
      return {
        step: stepIn(step, item, scope),
        window: kinds.whole(MOST_WINDOW).read(window, scope),
        partial: kinds.flag.read(partial, scope),
      };
    }),
};

const forEach: Kind<ForEach | undefined> = {
  schema: { oneOf: [{ type: 'string' }, closed({ step: kinds.text.schema, files: kinds.text.schema }, ['step'])] },
  read(entry, scope) {
    if (entry?.hasKeys) {
      const { step, files } = fieldsOf(entry, ['step', 'files']);
      return { step: stepIn(step, entry, scope), files: files?.text() };
    }
    const text = entry?.text();
    if (text === undefined) return undefined;
    if (scope.steps.has(text)) return { step: text };
    if (!NAME.test(text) || text === 'dates' || scope.mayBePath(text)) return { glob: text };
    throw new InputError(
      `There is no step or folder ${text}.`,
      nearestOf(text, [...scope.steps], 'steps'),
      entry?.place,
    );
  },
};

const matrix: Kind<Record<string, string[]> | undefined> = {
  schema: { type: 'object', additionalProperties: { type: ['array', ...VALUE_SCHEMA.type], items: VALUE_SCHEMA } },
  read(entry) {
    const axes = (entry?.entries() ?? []).map((axis) => {
      const values = axis.items().map((item) => item.verbatim() ?? 'null');
      const twice = values.find((value, at) => values.indexOf(value) !== at);
      if (values.length && twice === undefined)
        return [checkName(axis.key, 'a value of a matrix', axis), values] as const;
      const problem = twice === undefined ? `${axis.key} has no values.` : `${axis.key} has ${twice} twice.`;
      throw new InputError(problem, 'Give a list of different values, such as [a, b].', axis.place);
    });
    return axes.length ? Object.fromEntries(axes) : undefined;
  },
};

function checkVariable(name: string, place: Place, form = VARIABLE): string {
  if (RESERVED.test(name)) throw new InputError(`Crosswind sets $${name} itself.`, 'Choose another name.', place);
  if (form.test(name)) return name;
  throw new InputError(
    `${JSON.stringify(name)} can't name a variable.`,
    'Use letters, digits and underscores. To set a value, write `env: { NAME: value }`.',
    place,
  );
}

/** Values by name. One that is null is the worker's. */
const env: Kind<Record<string, string | null>> = {
  schema: {
    type: ['object', 'array', 'string'],
    items: { type: ['string', 'object'] },
    additionalProperties: VALUE_SCHEMA,
  },
  read: (entry) =>
    Object.fromEntries(
      (entry?.items() ?? []).flatMap((item) =>
        item.hasKeys
          ? item
              .entries()
              .map((set): [string, string | null] => [checkVariable(set.key, set.place), set.verbatim() ?? ''])
          : [[checkVariable(item.text() ?? '', item.place), null]],
      ),
    ),
};

const secrets: Kind<string[]> = {
  ...kinds.list((name, place) => checkVariable(name, place, /^[\w*?]+$/)),
  schema: LIST_SCHEMA,
};

/**
 * What a key adds to the key of a part. `as written`: its value. `by content`: what it names, such as files' digests or
 * variables' values. `no`: it says how a part is run, and not what it makes.
 */
type Hashed = 'as written' | 'by content' | 'no';

const key = <Value>(
  kind: Kind<Value>,
  hashed: Hashed,
  about: string,
): Kind<Value> & { hashed: Hashed; about: string } => ({ ...kind, hashed, about });

// prettier-ignore
export const STEP_KEYS = {
  run: key(kinds.text, 'as written', "A command for bash, run in the graph file's folder. It writes into the empty folder $OUT."),
  use: key(kinds.text, 'by content', 'In place of run: a JavaScript or TypeScript module that exports a step.'),
  needs: key(needs, 'by content', 'The steps whose files it reads, under $IN/STEP/.'),
  forEach: key(forEach, 'by content', 'A part for each file or folder of a glob, each part or file of a step, or each of the dates.'),
  matrix: key(matrix, 'by content', 'A part for each combination of these values, as $MATRIX_NAME.'),
  inputs: key(kinds.list(), 'by content', 'Files, folders or globs that the result depends on. A glob with ! leaves files out.'),
  params: key(kinds.list((name, place, scope) => checkKnown(name, scope.params, 'parameter', place)), 'by content', 'The parameters that it uses, as $PARAM_NAME.'),
  env: key(env, 'by content', "A map sets variables, and a list takes the worker's."),
  secrets: key(secrets, 'by content', "The worker's variables, by name or glob, that are masked wherever they are printed."),
  publish: key(kinds.text, 'no', "A folder, or a bucket's prefix, that gets the step's files."),
  cache: key(kinds.flag, 'no', 'false runs the step every time, and true lets a step that asks a server be skipped.'),
  effect: key(kinds.flag, 'as written', 'Whether it changes anything outside $OUT, whatever it was seen to do.'),
  trace: key(kinds.flag, 'as written', 'false runs it unwatched.'),
  if: key(kinds.text, 'no', 'A command. Status 0 runs the part, and 1 skips it.'),
  approve: key(kinds.flag, 'no', 'true waits for a person before a part runs.'),
  cpus: key(kinds.atLeast(0.001), 'no', 'The cores that a part needs, as $CPUS. Default: 1.'),
  memory: key(kinds.size, 'no', 'The memory that a part needs, such as 4GiB.'),
  parallel: key(kinds.whole(1000), 'no', 'The most parts of this step at once, over all workers.'),
  session: key(kinds.name('a session'), 'no', 'While this session works, no other does in the workspace.'),
  attempts: key(kinds.whole(1000), 'no', 'How often a part is tried. Default: 1.'),
  retryDelay: key(kinds.duration, 'no', 'The first pause between attempts, which then doubles. Default: 1s.'),
  timeout: key(kinds.duration, 'no', 'Of each attempt, such as 10m.'),
  taskQueue: key(kinds.text, 'no', 'Where its parts run.'),
  onFailure: key(kinds.choice('stop', 'continue'), 'no', 'continue lets all go on that does not need a failed part.'),
};

export type StepKeys = { [Key in keyof typeof STEP_KEYS]: ReturnType<(typeof STEP_KEYS)[Key]['read']> };

const NAMES = Object.keys(STEP_KEYS) as (keyof StepKeys)[];

/** @param spelling How the names are written: with hyphens in a file, and as they are in code. */
export function readStepKeys(step: Entry, scope: Scope, spelling = hyphenated): StepKeys {
  const given = fieldsOf(step, NAMES.map(spelling));
  return Object.fromEntries(
    NAMES.map((name) => [name, STEP_KEYS[name].read(given[spelling(name)], scope)]),
  ) as StepKeys;
}

export const hashedAsWritten = (step: StepKeys): Record<string, Json | undefined> =>
  Object.fromEntries(
    NAMES.filter((name) => STEP_KEYS[name].hashed === 'as written').map((name) => [name, step[name] as Json]),
  );

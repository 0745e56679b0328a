import { timeoutOf } from '../../base/duration';
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import { type Entry, knownEntries } from '../../base/yaml-document';
import { STEP_KEYS, type StepSpec } from './graph-file';

const NAME = /^[A-Za-z][\w-]{0,63}$/;
const MOST_ATTEMPTS = 1000;

/** What a step may refer to. */
export interface Scope {
  steps: string[];
  params: string[];
  /** Whether a path or glob might name files. */
  mayBePath(text: string): boolean;
}

export function checkName(name: string, what: string, { place }: Entry): string {
  if (NAME.test(name)) return name;
  const remedy = 'Use a letter, then up to 63 letters, digits, hyphens and underscores.';
  throw new InputError(`${JSON.stringify(name)} can't name ${what}.`, remedy, place);
}

function choiceOf<Value extends string>(entry: Entry | undefined, values: readonly Value[]): Value | undefined {
  const text = entry?.text();
  const value = values.find((each) => each === text?.toLowerCase());
  if (text === undefined || value) return value;
  throw new InputError(`${entry?.key} can't be ${JSON.stringify(text)}.`, `Give ${values.join(' or ')}.`, entry?.place);
}

function attemptsOf(entry: Entry | undefined): number | undefined {
  const text = entry?.text();
  if (text === undefined) return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_ATTEMPTS) return Number(text);
  const remedy = `Give a whole number from 1 to ${MOST_ATTEMPTS}.`;
  throw new InputError(`attempts can't be ${JSON.stringify(text)}.`, remedy, entry?.place);
}

function namesOf(entry: Entry | undefined, known: string[], thing: string): string[] {
  const names = (entry?.list() ?? []).map(({ text, place }) => {
    if (known.includes(text)) return text;
    throw new InputError(`There is no ${thing} ${text}.`, nearestOf(text, known, `${thing}s`), place);
  });
  return [...new Set(names)];
}

function forEachOf(entry: Entry | undefined, scope: Scope): StepSpec['forEach'] {
  const text = entry?.text();
  if (text === undefined) return undefined;
  if (scope.steps.includes(text)) return { step: text };
  if (!NAME.test(text) || scope.mayBePath(text)) return { glob: text };
  throw new InputError(`There is no step or folder ${text}.`, nearestOf(text, scope.steps, 'steps'), entry?.place);
}

export function readStep(parent: Entry, scope: Scope): StepSpec {
  const { key: name, place } = parent;
  const entries = knownEntries(parent, STEP_KEYS);
  const at = (key: (typeof STEP_KEYS)[number]): Entry | undefined => entries.find((entry) => entry.key === key);
  const [run, use, session, timeout] = (['run', 'use', 'session', 'timeout'] as const).map((key) => at(key)?.text());
  if (Boolean(run) === Boolean(use)) {
    const problem = `The step ${name} has ${run ? 'both run and use' : 'nothing to run'}.`;
    throw new InputError(problem, 'Give it either `run: COMMAND` or `use: MODULE`.', place);
  }
  if (timeout !== undefined) timeoutOf(timeout, at('timeout')?.place);
  const forEach = forEachOf(at('for-each'), scope);
  const needs = namesOf(at('needs'), scope.steps, 'step');
  return {
    name,
    place,
    run,
    use,
    needs: forEach && 'step' in forEach ? [...new Set([forEach.step, ...needs])] : needs,
    forEach,
    inputs: (at('inputs')?.list() ?? []).map(({ text }) => text),
    params: namesOf(at('params'), scope.params, 'parameter'),
    publish: at('publish')?.text(),
    cache: choiceOf(at('cache'), ['true', 'false']) !== 'false',
    session: session && checkName(session, 'a session', at('session')!),
    attempts: attemptsOf(at('attempts')),
    timeout,
    taskQueue: at('task-queue')?.text(),
    onFailure: choiceOf(at('on-failure'), ['stop', 'continue']),
  };
}

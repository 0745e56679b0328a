import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../base/errors';
import { kept } from '../../base/kept';
import { nearestOf } from '../../base/nearest';
import { type Entry, knownEntries, readDocument, unknownKey } from '../../base/yaml-document';
import { MOST_STEPS, refuseTooMany } from '../graph/order';
import { type Calendar, type GraphFile, variableOf } from './graph-file';
import { linkSteps, type ReadStep, refuseSameVariable } from './link-steps';
import { pathsIn, scriptAt } from './paths';
import { readStepKeys, STEP_KEYS } from './step-keys';
import { globOf } from './templates';
import { checkName, choice, duration, type Scope } from './values';

export const GRAPH_KEYS = ['include', 'params', 'dates', 'env', 'secrets', 'steps'] as const;

/** The steps that each `include` would add. */
export type Includable = Record<string, readonly string[]>;

function paramsOf(parent: Entry | undefined): GraphFile['params'] {
  const entries = new Map(parent?.entries().map((entry) => [checkName(entry.key, 'a parameter', entry), entry]));
  refuseSameVariable([...entries.keys()], 'PARAM_', (name) => entries.get(name)!.place);
  return Object.fromEntries([...entries].map(([name, entry]) => [name, entry.verbatim() ?? null]));
}

function includeOf(entry: Entry | undefined, includable: Includable): string | undefined {
  const name = entry?.text();
  if (name === undefined || Object.hasOwn(includable, name)) return name;
  const remedy = nearestOf(name, Object.keys(includable), 'pipelines that this worker can include');
  throw new InputError(`There is no pipeline ${name} to include.`, remedy, entry?.place);
}

export function calendarOf(parent: Entry, scope: Scope, lateKey = 'late-after'): Calendar {
  const entries = knownEntries(parent, ['every', 'from', 'to', lateKey]);
  const at = (key: string): Entry | undefined => entries.find((entry) => entry.key === key);
  const [every, from] = [choice('hour', 'day', 'week', 'month').read(at('every'), scope), at('from')?.text()];
  if (every && from)
    return { every, from, to: at('to')?.text(), lateAfter: duration.read(at(lateKey), scope), place: parent.place };
  throw new InputError(
    `dates lacks ${every ? 'from' : 'every'}.`,
    'Write, for example, `dates: { every: day, from: 2026-01-01 }`.',
    parent.place,
  );
}

/** Finds the parameters that a step names in its commands, or in the scripts and the module that it names. */
function paramFinder(folder: string, params: readonly string[]): (step: ReadStep) => string[] {
  const texts = new Map<string, string>();
  const textOf = (word: string): string => kept(texts, word, () => scriptAt(folder, word) || ' ');
  return ({ run = '', if: condition = '', use }) => {
    if (!params.length) return [];
    const commands = `${run}\n${condition}`;
    const all = [commands, ...pathsIn(commands).map(textOf)].join('\n');
    const [variables, words] = [new Set(all.match(/\bPARAM_\w+/g)), new Set(use && textOf(use).match(/[\w-]+/g))];
    return params.filter((name) => variables.has(variableOf(name)) || words.has(name) || words.has(variableOf(name)));
  };
}

/** Reads a graph file, and refuses one that can't run, by line. */
export function readGraphFile(file: string, includable: Includable): GraphFile {
  const all = readDocument(file, "Give the pipeline's graph the path of a graph file.").entries();
  const stray = all.find(({ key }) => !key.startsWith('x-') && !GRAPH_KEYS.some((known) => known === key));
  if (stray) throw unknownKey(stray, GRAPH_KEYS);
  const section = (key: (typeof GRAPH_KEYS)[number]): Entry | undefined => all.find((entry) => entry.key === key);
  const [include, params] = [includeOf(section('include'), includable), paramsOf(section('params'))];
  const entries = section('steps')?.entries() ?? [];
  if (!entries.length && !include)
    throw new InputError('The graph has no steps.', 'Write `steps:`, and under it a name with `run: COMMAND`.', {
      file,
    });
  refuseTooMany(
    entries.length,
    MOST_STEPS,
    'steps in the graph',
    'Make steps that are alike the parts of one, with for-each or matrix.',
    { file },
  );
  const included = include ? includable[include] : [];
  for (const entry of entries) {
    if (!included.includes(checkName(entry.key, 'a step', entry))) continue;
    throw new InputError(`${include} has a step ${entry.key} already.`, 'Rename yours.', entry.place);
  }

  const folder = dirname(file);
  const scope: Scope = {
    steps: new Set([...included, ...entries.map(({ key }) => key)]),
    params: Object.keys(params),
    mayBePath: (text) => existsSync(resolve(folder, text)),
  };
  const dates = section('dates') && calendarOf(section('dates')!, scope);
  const [env, secrets] = [STEP_KEYS.env.read(section('env'), scope), STEP_KEYS.secrets.read(section('secrets'), scope)];
  const namedParams = paramFinder(folder, scope.params);
  const steps = entries.map((entry): ReadStep => {
    const own = { step: entry.key, place: entry.place, ...readStepKeys(entry, scope) };
    if (Boolean(own.run) === Boolean(own.use)) {
      const problem = `The step ${own.step} has ${own.run ? 'both run and use' : 'nothing to run'}.`;
      throw new InputError(problem, 'Give it either `run: COMMAND` or `use: MODULE`.', own.place);
    }
    if (globOf(own) === 'dates' && !dates && !scope.mayBePath('dates'))
      throw new InputError(
        `${own.step} is for each of the dates, but the graph has none.`,
        'Write `dates: { every: day, from: DATE }` above the steps.',
        own.place,
      );
    const used = [...new Set([...own.params, ...namedParams(own)])];
    return { ...own, params: used, env: { ...env, ...own.env }, secrets: [...secrets, ...own.secrets] };
  });
  const others = included.map((step) => ({ step, needs: [] }));
  return { include, params, dates, steps: linkSteps(steps, others, { params, dates }) };
}

import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import { type Entry, knownEntries, readDocument } from '../../base/yaml-document';
import { GRAPH_KEYS, type GraphFile, type StepSpec, variableOf } from './graph-file';
import { checkName, readStep } from './read-step';

/** The steps that each `include` would add. */
export type Includable = Record<string, readonly string[]>;

function paramsOf(parent: Entry | undefined): GraphFile['params'] {
  const entries = parent?.entries() ?? [];
  for (const entry of entries) {
    const variable = variableOf(checkName(entry.key, 'a parameter', entry));
    const first = entries.find(({ key }) => variableOf(key) === variable);
    if (first !== entry) {
      throw new InputError(`${first?.key} and ${entry.key} would both be $${variable}.`, 'Rename one.', entry.place);
    }
  }
  return Object.fromEntries(entries.map((entry) => [entry.key, entry.verbatim() ?? null]));
}

function includeOf(entry: Entry | undefined, includable: Includable): string | undefined {
  const name = entry?.text();
  if (name === undefined || Object.hasOwn(includable, name)) return name;
  const remedy = nearestOf(name, Object.keys(includable), 'pipelines that this worker can include');
  throw new InputError(`There is no pipeline ${name} to include.`, remedy, entry?.place);
}

function checkLinks(steps: StepSpec[]): void {
  const byName = new Map(steps.map((step) => [step.name, step]));
  const cleared = new Set<string>();
  const visit = ({ name, needs, place }: StepSpec, path: string[]): void => {
    if (cleared.has(name)) return;
    if (path.includes(name)) {
      const cycle = [...path.slice(path.indexOf(name)), name].join(' needs ');
      throw new InputError(`The graph has a cycle: ${cycle}.`, 'Remove one of those needs.', place);
    }
    for (const need of needs.flatMap((each) => byName.get(each) ?? [])) visit(need, [...path, name]);
    cleared.add(name);
  };
  for (const step of steps) {
    visit(step, []);
    const source = step.forEach && 'step' in step.forEach ? step.forEach.step : undefined;
    if (source !== undefined && !byName.get(source)?.forEach) {
      const problem = `${step.name} can't have a part for each of ${source}'s, since ${source} has no for-each.`;
      throw new InputError(problem, `To get all of its files, write \`needs: [${source}]\`.`, step.place);
    }
  }
}

/** The shell would make empty text of these without a word. */
function unlistedParams({ name, run = '', params, place }: StepSpec): string[] {
  const named = new Set([...run.matchAll(/\$\{?(PARAM_\w+)/g)].map(([, variable]) => variable));
  return [...named]
    .filter((variable) => !params.some((param) => variableOf(param) === variable))
    .map(
      (variable) =>
        `${place.file}, line ${place.line}: ${name} uses $${variable}, which is empty, since the step's params don't list it.`,
    );
}

/** Reads a graph file, and refuses one that can't run, by line. */
export function readGraphFile(file: string, includable: Includable): GraphFile {
  const sections = knownEntries(readDocument(file, "Give the pipeline's graph the path of a graph file."), GRAPH_KEYS);
  const [including, declaring, listing] = GRAPH_KEYS.map((key) => sections.find((entry) => entry.key === key));
  const [include, params, entries] = [includeOf(including, includable), paramsOf(declaring), listing?.entries() ?? []];
  if (!entries.length && !include) {
    throw new InputError('The graph has no steps.', 'Write `steps:`, and under it a name with `run: COMMAND`.', {
      file,
    });
  }
  const included = include ? includable[include] : [];
  for (const entry of entries) {
    if (!included.includes(checkName(entry.key, 'a step', entry))) continue;
    throw new InputError(`${include} has a step ${entry.key} already.`, 'Rename yours.', entry.place);
  }
  const scope = {
    steps: [...included, ...entries.map(({ key }) => key)],
    params: Object.keys(params),
    mayBePath: (text: string) => existsSync(resolve(dirname(file), text)),
  };
  const steps = entries.map((entry) => readStep(entry, scope));
  checkLinks(steps);
  return { include, params, steps, warnings: steps.flatMap(unlistedParams) };
}

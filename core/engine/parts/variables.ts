// The variables of a part's command.
import { isAbsolute } from 'node:path';
import { InputError } from '../../base/errors';
import { withoutSecrets } from '../../base/secrets';
import { keyOfSecrets, Masker, pickSecrets } from '../commands/secrets';
import { baseVariables } from '../commands/shell';
import { capitals, type StepSpec, variableOf } from '../graph-files/graph-file';
import { scriptAt } from '../graph-files/paths';
import type { Facts, Seen } from '../runs/part-records';
import type { RunGraph } from '../runs/run-graph';
import type { StepContext } from '../steps/step';
import { digestOfBytes } from '../store/digest';
import { SCRIPT } from './edits';
import type { Job } from './part';
import type { PartRun } from './run';

export type { Masker };

/** For all of a graph's secrets, since one step may print what another wrote. */
export function maskerOf({ steps }: Pick<RunGraph, 'steps'>): Masker {
  const proxies = Object.entries(baseVariables()).flatMap(([name, url = '']) => {
    const password = /_proxy$/i.test(name) && /^(?:\w+:\/\/)?[^:@/]*:(.+)@/.exec(url)?.[1];
    return password ? [[name, password] as const] : [];
  });
  const secrets = pickSecrets([...new Set(steps.flatMap(({ secrets }) => secrets))], process.env);
  return new Masker({ ...Object.fromEntries(proxies), ...secrets });
}

const scripts = new WeakMap<Facts, string[]>();

/** A step's parts often share a long list. */
function scriptsAmong(facts: Facts): string[] {
  const isScript = (name: string): boolean => !isAbsolute(name) && (SCRIPT.test(name) || /makefile$/i.test(name));
  if (!scripts.has(facts)) scripts.set(facts, Object.keys(facts).filter(isScript));
  return scripts.get(facts)!;
}

/** A script that a command ran on its way may look for a parameter that it wasn't given, and go on with a default of its own. */
export async function refuseUnlistedParams(
  { graph, graphFile, files }: PartRun,
  { step, params, place }: StepSpec,
  seen: Seen,
  declared: Facts,
): Promise<void> {
  // Unwatched, a script may be another step's.
  const isGiven = (name: string): boolean =>
    seen.isAssumed ? graph.steps.some((spec) => spec.params.includes(name)) : params.includes(name);
  const unlisted = Object.keys(graph.params).filter((name) => !isGiven(name));
  for (const script of unlisted.length ? [seen.files, declared].flatMap(scriptsAmong) : []) {
    if (files.pathOf(script) === graphFile) continue;
    const look = (): Promise<string[]> => Promise.resolve(scriptAt(files.folder, script).match(/\bPARAM_\w+/g) ?? []);
    const variables = await files.once(`variables ${script}`, look);
    const name = unlisted.find((each) => variables.includes(variableOf(each)));
    if (name !== undefined)
      throw new InputError(
        `${step} ${seen.isAssumed ? 'may read' : 'read'} ${script}, which names $${variableOf(name)}, but the step doesn't get that parameter.`,
        `Give ${seen.isAssumed ? 'the step that reads it' : 'it'} \`params: [${[...params, name].join(', ')}]\`.`,
        place,
      );
  }
}

export const paramsOf = ({ params }: StepSpec, graph: RunGraph): Record<string, string> =>
  Object.fromEntries(params.map((name) => [name, graph.params[name]]));

/** What a step's `env` and `secrets` give it on this worker, and what of that belongs in its key. */
export function declaredVariables({ step, env, secrets, place }: StepSpec): {
  values: NodeJS.ProcessEnv;
  digests: Record<string, string>;
} {
  const worker = secrets.length || Object.keys(env).length ? withoutSecrets() : {};
  const hidden = pickSecrets(secrets, worker);
  const shown = Object.entries(env).flatMap(([name, value]) => {
    const given = value ?? worker[name];
    if (value !== null && Object.hasOwn(hidden, name))
      throw new InputError(`${step} has ${name} under both env and secrets.`, 'Remove one.', place);
    return given === undefined || Object.hasOwn(hidden, name) ? [] : [[name, given] as const];
  });
  // Of the variables that every command gets, this one alone changes what the same program makes of the same files.
  const { TZ } = baseVariables();
  const places = Object.entries({ ...(TZ && !Object.hasOwn(env, 'TZ') && { TZ }), ...keyOfSecrets(hidden) });
  return {
    values: { ...Object.fromEntries(shown), ...hidden },
    digests: Object.fromEntries(
      [...shown, ...places].map(([name, value]) => [name, digestOfBytes(value).slice(0, 16)]),
    ),
  };
}

export type Paths = NonNullable<StepContext<unknown>['paths']> & {
  tmp: string;
  /** Something under `in` will serve another part. */
  isReused: boolean;
};

/** All that a part's command gets. `job` is absent while a module plans or finishes. */
export function variablesOf(
  spec: StepSpec,
  graph: RunGraph,
  cpus: number,
  paths: Partial<Paths>,
  job?: Job,
): NodeJS.ProcessEnv {
  const named = (values: Record<string, string> = {}, nameOf: (name: string) => string): Record<string, string> =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [nameOf(name), value]));
  return {
    ...baseVariables(),
    ...declaredVariables(spec).values,
    ...named(paramsOf(spec, graph), variableOf),
    ...named(job?.matrix, (name) => `MATRIX_${capitals(name)}`),
    ...Object.fromEntries(Object.values(job?.needs() ?? {}).flatMap(({ variables = {} }) => Object.entries(variables))),
    IN: paths.in,
    OUT: paths.out,
    ITEM: paths.item,
    LABEL: paths.label,
    TMPDIR: paths.tmp,
    CPUS: String(cpus),
    DATE: job?.date?.label,
    DATE_START: job?.date?.start,
    DATE_END: job?.date?.end,
  };
}

// The variables of a part's command.
import { InputError } from '../../base/errors';
import { withoutSecrets } from '../../base/secrets';
import { keyOfSecrets, Masker, pickSecrets } from '../commands/secrets';
import { baseVariables } from '../commands/shell';
import { capitals, type StepSpec, variableOf } from '../graph-files/graph-file';
import type { RunGraph } from '../runs/run-graph';
import type { StepContext } from '../steps/step';
import { digestOfBytes } from '../store/digest';
import type { Job } from './part';

export type { Masker };

/** For all of a graph's secrets, since one step may print what another wrote. */
export const maskerOf = ({ steps }: RunGraph): Masker =>
  new Masker(pickSecrets([...new Set(steps.flatMap(({ secrets }) => secrets))], process.env));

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
  const places = Object.entries(keyOfSecrets(hidden));
  return {
    values: { ...Object.fromEntries(shown), ...hidden },
    digests: Object.fromEntries(
      [...shown, ...places].map(([name, value]) => [name, digestOfBytes(value).slice(0, 16)]),
    ),
  };
}

export type Paths = NonNullable<StepContext<unknown>['paths']> & { tmp: string };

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
    ...{ IN: paths.in, OUT: paths.out, ITEM: paths.item, LABEL: paths.label, TMPDIR: paths.tmp, CPUS: String(cpus) },
    ...{ DATE: job?.date?.label, DATE_START: job?.date?.start, DATE_END: job?.date?.end },
  };
}

import { timeoutOf } from '../../base/duration';
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';

/** Several are a list, or text with commas between them. */
type Names = string | readonly string[];

/** How a run is to go, as it was asked for. */
export interface Asked {
  until?: string;
  force?: Names;
  touch?: Names;
  dates?: string;
  timeout?: string;
}

/** The same, once checked against its graph. */
export interface Policy extends Pick<Asked, 'until' | 'dates'> {
  /** Steps, or parts as `STEP:LABEL`. */
  force: string[];
  touch: string[];
  timeout?: { text: string; ms: number };
}

/** A matrix's labels have commas too, so after a label only a step's name begins another entry. */
function entriesOf(names: Names, isStep: (name: string) => boolean): string[] {
  if (typeof names === 'object') return names.map(String);
  const entries: string[] = [];
  for (const piece of String(names).split(',')) {
    if (entries.at(-1)?.includes(':') && !isStep(piece.trim().split(':')[0]))
      entries[entries.length - 1] += `,${piece}`;
    else entries.push(piece.trim());
  }
  return entries;
}

/** @param parted The steps that are run part by part. */
export function policyOf(
  { until, force, touch, dates, timeout }: Asked,
  steps: readonly string[],
  parted: readonly string[] = [],
): Policy {
  const checked = (option: string, step: string): string => {
    if (steps.includes(step)) return step;
    throw new InputError(
      `${option} can't be ${JSON.stringify(step)}: the graph has no such step.`,
      nearestOf(step, steps, 'steps'),
    );
  };
  const chosen = (option: string, names: Names | undefined): string[] =>
    (names ? entriesOf(names, (name) => steps.includes(name)) : []).map((entry) => {
      const step = checked(option, entry.split(':')[0]);
      if (parted.includes(step) || (option === 'force' && step === entry)) return entry;
      throw new InputError(
        `${option} can't be ${JSON.stringify(entry)}, which is not a step of a graph file.`,
        `Give --force ${step}.`,
      );
    });
  return {
    until: until === undefined ? undefined : checked('until', String(until)),
    force: chosen('force', force),
    touch: chosen('touch', touch),
    dates,
    timeout: timeout === undefined ? undefined : { text: timeout, ms: timeoutOf(timeout) },
  };
}

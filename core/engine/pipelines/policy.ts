import { timeoutOf } from '../../base/duration';
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import type { CommonOptions } from './definition';

/** How far a run goes, what it builds again and how long it may take, once checked against its graph. */
export interface Policy {
  until?: string;
  force: string[];
  timeout?: { text: string; ms: number };
}

export function policyOf({ until, force, timeout }: Omit<CommonOptions, 'name'>, steps: readonly string[]): Policy {
  const checked = (option: string, step: string): string => {
    if (steps.includes(step)) return step;
    throw new InputError(
      `${option} can't be ${JSON.stringify(step)}: the graph has no such step.`,
      nearestOf(step, steps, 'steps'),
    );
  };
  return {
    until: until === undefined ? undefined : checked('until', String(until)),
    force: force
      ? String(force)
          .split(',')
          .map((step) => checked('force', step.trim()))
      : [],
    timeout: timeout === undefined ? undefined : { text: timeout, ms: timeoutOf(timeout) },
  };
}

/** The names of the options that are set, which is what a node's `when` asks. */
export const optionsSet = (options: object): string[] =>
  Object.entries(options).flatMap(([name, value]) => ((value ?? false) === false ? [] : name));

import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../base/json';
import type { RunStory } from './entry';

/** One value in two runs. A side that lacks it has `null`. */
export interface Compared {
  name: string;
  a: unknown;
  b: unknown;
  differs: boolean;
}

export interface RunComparison {
  params: Compared[];
  /** Named by step and field, as in `train.auc`. */
  summaries: Compared[];
}

/** The plain values within a summary, each under its path. A list counts as one. */
export function leavesOf(value: unknown, path = ''): [name: string, value: unknown][] {
  if (value === undefined) return [];
  if (!isRecord(value)) return [[path, value]];
  return Object.entries(value).flatMap(([field, inner]) => leavesOf(inner, path ? `${path}.${field}` : field));
}

/** Also for what an approval shows: the summaries that were last approved, and today's. */
export function compareValues(a: object = {}, b: object = {}): Compared[] {
  const [left, right] = [new Map(leavesOf(a)), new Map(leavesOf(b))];
  return [...new Set([...left.keys(), ...right.keys()])].map((name) => {
    const sides = { a: left.get(name) ?? null, b: right.get(name) ?? null };
    return { name, ...sides, differs: !isDeepStrictEqual(sides.a, sides.b) };
  });
}

export const summariesOf = ({ steps }: Pick<RunStory, 'steps'>): Record<string, unknown> =>
  Object.fromEntries(steps.map(({ step, summary }) => [step, summary]));

export const compareRuns = (a: RunStory, b: RunStory): RunComparison => ({
  params: compareValues(a.params, b.params),
  summaries: compareValues(summariesOf(a), summariesOf(b)),
});

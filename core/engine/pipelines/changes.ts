// Puts into words why a part of a step in code is not in the cache.
import { isDeepStrictEqual } from 'node:util';
import { hyphenated } from '../../base/wording';
import { differing, fromTo } from '../parts/changes';
import type { PlanRecord } from '../runs/records';

type Planned = PlanRecord['parts'][number];

export const changedOptions = (before: unknown, now: unknown, ignored: readonly string[]): string[] => {
  const [then, today] = [before, now].map(
    (options) => JSON.parse(JSON.stringify(options ?? {})) as Record<string, unknown>,
  );
  return differing(then, today)
    .filter((name) => !ignored.includes(name))
    .map((name) => `the option ${hyphenated(name)} changed${fromTo(then[name], today[name])}`);
};

/** @param earlier The part of that label in the step's last plan. */
export function changeOf(part: Planned, earlier: Planned | undefined): string {
  if (!earlier) return `${part.label} is new`;
  if (earlier.ref.key === part.ref.key) return `the result for ${part.label} is not in the cache`;
  return isDeepStrictEqual(earlier.key, JSON.parse(JSON.stringify(part.key)))
    ? "the step's code has a new version"
    : `${part.label} changed`;
}

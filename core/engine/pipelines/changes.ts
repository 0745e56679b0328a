// Puts into words how a part's key differs from the one that it had in an earlier run.
import { isDeepStrictEqual } from 'node:util';
import { hyphenated } from '../../base/wording';
import type { PlanRecord } from '../runs/records';

type Planned = PlanRecord['parts'][number];
type Fields = Record<string, unknown>;

const LONGEST_VALUE = 60;

const fieldsOf = (value: unknown): Fields | undefined =>
  typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Fields) : undefined;
const differing = (before: Fields, now: Fields): string[] =>
  Object.keys({ ...before, ...now }).filter((name) => !isDeepStrictEqual(before[name], now[name]));

function fromTo(before: unknown, now: unknown): string {
  const shown = [before, now].map((value) => (value === undefined ? 'nothing' : JSON.stringify(value)));
  return shown.every((text) => text.length <= LONGEST_VALUE) ? ` from ${shown[0]} to ${shown[1]}` : '';
}

const ofFile = (path: string, before: unknown, now: unknown): string =>
  `${path} ${before === undefined ? 'is new' : now === undefined ? 'is gone' : 'changed'}`;

/** For the fields of a key that hold several things by name. */
const WORDINGS: Record<string, ((name: string, before: unknown, now: unknown) => string) | undefined> = {
  inputs: ofFile,
  module: ofFile,
  needs: (step) => `what it needs of ${step} changed`,
  params: (name, before, now) => `the parameter ${name} changed${fromTo(before, now)}`,
};

export const changedOptions = (before: unknown, now: unknown, ignored: readonly string[]): string[] => {
  const [then, today] = [before, now].map((options) => JSON.parse(JSON.stringify(options ?? {})) as Fields);
  return differing(then, today)
    .filter((name) => !ignored.includes(name))
    .map((name) => `the option ${hyphenated(name)} changed${fromTo(then[name], today[name])}`);
};

/** Why a part is not in the cache, given the part of that label in the step's last plan. */
export function changesOf(part: Planned, earlier: Planned | undefined): string[] {
  if (!earlier) return [`${part.label} is new`];
  if (earlier.ref.key === part.ref.key) return [`the result for ${part.label} is not in the cache`];
  const key: unknown = JSON.parse(JSON.stringify(part.key));
  if (isDeepStrictEqual(earlier.key, key)) return ["the step's code has a new version"];
  const [before, now] = [fieldsOf(earlier.key), fieldsOf(key)];
  if (!before || !now) return [`${part.label} changed`];
  return differing(before, now).flatMap((field) => {
    const wording = WORDINGS[field];
    const [then, today] = [fieldsOf(before[field]) ?? {}, fieldsOf(now[field]) ?? {}];
    if (wording) return differing(then, today).map((name) => wording(name, then[name], today[name]));
    if (field === 'run') return now.run ? 'it has `cache: false`' : 'its last result was made with `cache: false`';
    return field === 'command' ? 'the command changed' : `${part.label} changed`;
  });
}

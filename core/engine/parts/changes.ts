// Puts into words how a part differs from its last build.
import { isDeepStrictEqual } from 'node:util';
import type { PartKey, Seen } from '../runs/part-records';
import { ABSENT } from './file-state';

type Fields = Record<string, unknown>;
type Wording = (name: string, before: unknown, now: unknown) => string;

const LONGEST_VALUE = 60;

export const differing = (before: Fields, now: Fields): string[] =>
  Object.keys({ ...before, ...now }).filter((name) => !isDeepStrictEqual(before[name], now[name]));

export function fromTo(before: unknown, now: unknown): string {
  const shown = [before, now].map((value) => (value === undefined ? 'nothing' : JSON.stringify(value)));
  return shown.every((text) => text.length <= LONGEST_VALUE) ? ` from ${shown[0]} to ${shown[1]}` : '';
}

const isAbsent = (fact: unknown): boolean => fact === undefined || fact === ABSENT;

export const ofFile: Wording = (path, before, now) => {
  if (isAbsent(before) || isAbsent(now)) return `${path} ${isAbsent(now) ? 'is gone' : 'is new'}`;
  return String(before).split(' ')[0] === String(now).split(' ')[0] ? `the mode of ${path} changed` : `${path} changed`;
};

/** For each field of a key: the words for a change in one of the things that it holds by name, or in the whole. */
const WORDINGS: Record<keyof PartKey, Wording | string> = {
  pipeline: 'the pipeline changed',
  label: 'its label changed',
  written: (name) => (name === 'run' ? 'the command changed' : `its ${name} changed`),
  code: ofFile,
  params: (name, before, now) => `the parameter ${name} changed${fromTo(before, now)}`,
  env: (name) => `the variable ${name} changed`,
  date: 'its date begins or ends at another time',
  matrix: (name) => `its ${name} changed`,
  item: ofFile,
  inputs: ofFile,
  own: ofFile,
  needs: (step) => `what it needs of ${step} changed`,
};

export function changesOfKey(before: PartKey, given: PartKey): string[] {
  const now = JSON.parse(JSON.stringify(given)) as PartKey;
  return (differing(before, now) as (keyof PartKey)[]).flatMap((field) => {
    const [wording, then, today] = [WORDINGS[field], (before[field] ?? {}) as Fields, (now[field] ?? {}) as Fields];
    return typeof wording === 'string'
      ? wording
      : differing(then, today).map((name) => wording(name, then[name], today[name]));
  });
}

export function changesOfSeen(before: Seen, now: Seen, changed: readonly string[]): string[] {
  const factIn = ({ files, paths }: Seen, name: string): string | undefined => files[name] ?? paths?.[name];
  return changed.map((name) =>
    name.endsWith('/') ? `the names in ${name} changed` : ofFile(name, factIn(before, name), factIn(now, name)),
  );
}

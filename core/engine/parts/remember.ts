// How a part's record changes.
import { randomBytes } from 'node:crypto';
import { appliedIn, type Build, isStored, type PartRecord } from '../runs/part-records';
import { digestOfJson } from '../store/digest';
import type { Effects, Job } from './part';

/** How many sets of parameters an undated part remembers. Beyond that its results are still found, until gc takes them. */
const MOST_BUILDS = 8;
const MOST_EARLIER = 4;

const pathsOf = (seen: Build['seen']): string =>
  isStored(seen)
    ? seen.key
    : JSON.stringify([seen.files, seen.paths, seen.listings].map((facts) => Object.keys(facts ?? {}).sort()));

/** Makes a build the one that its scope rests on. */
export function withBuild(record: PartRecord, build: Build, isDated: boolean): PartRecord {
  const applied = build.kind === 'pure' ? appliedIn(record) : build;
  const others = record.builds.filter(({ scope }) => scope !== build.scope);
  const builds = [build, ...others.filter((each, at) => isDated || at < MOST_BUILDS - 1 || each === applied)];
  const dropped = record.builds
    .filter((each) => each.kind === 'pure' && !builds.includes(each))
    .map(({ seen }) => seen);
  const earlier = new Map([...dropped, ...(record.earlier ?? [])].map((seen) => [pathsOf(seen), seen]));
  for (const each of builds) if (each.kind === 'pure') earlier.delete(pathsOf(each.seen));
  return {
    ...record,
    isDated: isDated || undefined,
    builds,
    earlier: earlier.size ? [...earlier.values()].slice(0, MOST_EARLIER) : undefined,
    applied: applied && builds.includes(applied) ? applied.result.key : undefined,
    failure: undefined,
    isGone: undefined,
    released: undefined,
  };
}

/** Before a part starts: whatever it applied last no longer stands, and with another key nor does its stamp. */
export const withoutApplied = (record: PartRecord, job: Job): PartRecord => ({
  ...record,
  applied: undefined,
  released: undefined,
  last: record.last?.digest === job.digest ? record.last : undefined,
});

/** An effect keeps its stamp, and so leaves those that follow it alone, only if it ran as before and its files show what it did. */
export function applicationOf(
  record: PartRecord,
  job: Job,
  seenDigest: string,
  isNews: boolean,
): NonNullable<PartRecord['last']> {
  const whole = digestOfJson([job.digest, seenDigest, job.follows.stamp]);
  const stamp = !isNews && record.last?.whole === whole ? record.last.stamp : randomBytes(8).toString('hex');
  return { digest: job.digest, whole, stamp };
}

export function effectsOf({ kind, stamp }: Build, follows: Effects): Effects {
  if (kind === 'pure') return follows;
  return { stamp, changesTheWorld: kind !== 'source' || follows.changesTheWorld };
}

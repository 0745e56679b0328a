// What a part was seen to do, in brief, for people.
import type { Build } from '../runs/part-records';
import type { Sighting } from '../runs/step-record';
import { MOST_NAMED } from './attempt';
import type { Body } from './body';
import { ABSENT } from './file-state';
import type { PartRun } from './run';

export async function sightingOf(
  run: PartRun,
  { sight }: Body,
  { kind, seen, wrote = [], connected = [] }: Build,
): Promise<Sighting> {
  const { files = {}, listings = {}, isAssumed = false } = (await run.seen.load(seen)) ?? {};
  const read = [
    ...Object.keys(files).filter((name) => files[name] !== ABSENT),
    ...Object.keys(listings)
      .filter((name) => !listings[name].only)
      .map((name) => `${name}/`),
  ];
  return {
    kind,
    isWatched: !isAssumed && sight !== 'declared',
    read: isAssumed ? [] : read.slice(0, MOST_NAMED),
    wrote,
    connected,
  };
}

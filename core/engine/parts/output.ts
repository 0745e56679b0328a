// Takes what a part left in `$OUT` into the cache.

import { cp, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError, messageOf } from '../../base/errors';
import { refuseTooMany } from '../graph/order';
import { pipelineFolder } from '../runs/part-records';
import { USUAL_MODE } from '../store/copy-out';
import { filesUnder, linkStatsOf } from '../store/files-under';
import { ownedName } from '../store/scratch';
import type { Guard, Ref, Workspace } from '../store/workspace';
import { type Made, type PartResult, partResultOf } from './part';

const MOST_FILES = 250_000;

/** The folder of a step's results. With its pipeline in it, it is no other step's, whatever the step is called. */
export const shelfOf = (pipeline: string, step: string): string => `${step}.${pipelineFolder(pipeline).slice(0, 8)}`;

/** Makes all of it plain files of its own: a link would change, or break, after it is cached. Resolves to their modes, and their number. */
export async function settleOutput(folder: string, step: string): Promise<{ modes: Made['modes']; count: number }> {
  if (!linkStatsOf(folder)?.isDirectory())
    throw new InputError(`${step} removed the folder $OUT, or replaced it.`, 'Have it write its files into $OUT.');
  const refuse = (name: string, what: string, remedy = 'Have it write only plain files there.'): never => {
    throw new InputError(`${step} left $OUT/${name}, which ${what}.`, remedy);
  };
  const files = await filesUnder(folder, undefined, (name) =>
    refuse(name, 'has a name that is not UTF-8', 'Have it name its files in UTF-8.'),
  );
  refuseTooMany(
    files.length,
    MOST_FILES,
    `files in the $OUT of ${step}`,
    'Have it write fewer, or an archive of them.',
  );
  const links = files.filter(({ stats }) => !stats.isFile() || stats.nlink > 1);
  for (const { name } of files) if (name.includes('\\')) refuse(name, 'has a backslash in its name');
  for (const { name, stats } of links) {
    if (!stats.isFile() && !stats.isSymbolicLink()) refuse(name, 'is a pipe, a socket or a device');
    const [path, copy] = [join(folder, name), join(dirname(folder), ownedName())];
    await cp(path, copy, { recursive: true, dereference: true }).catch((error: unknown) =>
      refuse(name, `is a link that can't be followed (${messageOf(error)})`),
    );
    await rm(path);
    await rename(copy, path);
  }
  if (links.length) return settleOutput(folder, step);
  const modes = files.flatMap(({ name, stats }) =>
    (stats.mode & 0o777) === USUAL_MODE ? [] : [[name, stats.mode & 0o777] as const],
  );
  return { modes: modes.length ? Object.fromEntries(modes) : undefined, count: files.length };
}

/** Moves a settled folder into the cache. */
export async function keepOutput(
  workspace: Workspace,
  ref: Ref,
  guard: Guard,
  folder: string,
  made: Made,
): Promise<PartResult> {
  return partResultOf(await workspace.publishFolder(ref, guard, folder, made));
}

// The dev server never migrates or mends its database. Only its log tells that it can't use the one that it has.
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../core/base/errors';
import { DATABASE_FILES } from './database-file';
import { cameUp, endOfLog, killServer, lastWords, spawnServer, type Launch } from './dev-server';
import { freePort } from './free-port';
import type { Sentinel } from './sentinel';
import { ServerFolder } from './server-folder';

const DAMAGED = /disk image is malformed|malformed database schema|not a database/;
const OUTDATED = /SQL logic error: (no such (table|column)|table \w+ has no column)/;
const STARTING_ANEW = 'No model is lost. If you had schedules, run `crosswind schedule apply` again.';

/** Whether the server found its database to be of an older `temporal`. It then stays up, and does no work. */
export const isOutdated = (folder: ServerFolder): boolean => OUTDATED.test(endOfLog(folder));

function setAside({ database }: ServerFolder, aside: string): void {
  for (const ending of DATABASE_FILES) {
    rmSync(aside + ending, { force: true });
    if (existsSync(database + ending)) renameSync(database + ending, aside + ending);
  }
}

/** Has the server make an empty database in `draft`, since only it knows its tables. */
async function makeEmpty(draft: ServerFolder, launch: Launch, sentinel: Sentinel): Promise<void> {
  const headless = { ...launch, port: await freePort(), uiPort: undefined };
  const server = spawnServer(draft, headless, ({ process }) => sentinel.watch(process));
  try {
    if (!(await cameUp(draft, server))) throw new Error(`Temporal's server stopped (${lastWords(draft)}).`);
  } finally {
    await killServer(server.process);
  }
}

async function migrate(folder: ServerFolder, draft: ServerFolder, aside: string): Promise<string> {
  const { copyRows } = await import('./copy-database');
  const outdated = 'The history of runs was made by an older `temporal`.';
  try {
    copyRows(folder.database, draft.database);
  } catch (error) {
    // A full disk says nothing against the history.
    if (/disk is full|I\/O error/.test(messageOf(error))) throw error;
    setAside(folder, aside);
    return `${outdated} It can't be converted (${messageOf(error)}), and is now ${aside}. ${STARTING_ANEW}`;
  }
  copyFileSync(folder.database, aside);
  for (const ending of DATABASE_FILES.filter(Boolean)) rmSync(folder.database + ending, { force: true });
  renameSync(draft.database, folder.database);
  return `${outdated} It was converted, with its schedules. The old file is ${aside}.`;
}

/**
 * Converts or sets aside a database that the last server could not use. Results and models are not in it.
 * Call this while holding the folder's lock, with no server running.
 * @returns What the user must be told, if anything was done.
 */
export async function repairDatabase(
  folder: ServerFolder,
  launch: Launch,
  sentinel: Sentinel,
): Promise<string | undefined> {
  if (!existsSync(folder.database)) return undefined;
  if (DAMAGED.test(endOfLog(folder))) {
    const aside = `${folder.database}.damaged`;
    setAside(folder, aside);
    return `The history of runs was damaged, and is now ${aside}. ${STARTING_ANEW}`;
  }
  if (!isOutdated(folder)) return undefined;
  const path = join(folder.path, 'converting');
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path);
  try {
    const draft = new ServerFolder(path);
    await makeEmpty(draft, launch, sentinel);
    return await migrate(folder, draft, `${folder.database}.old`);
  } finally {
    rmSync(path, { recursive: true, force: true });
  }
}

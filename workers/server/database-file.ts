// The dev server puts its database's path into a URI without escaping it, where `#`, `?` and `%` have meanings.
import { closeSync, copyFileSync, existsSync, openSync, readSync, renameSync, rmSync } from 'node:fs';
import { basename } from 'node:path';
import { unescape } from 'node:querystring';
import type { ServerFolder } from './server-folder';

/** The endings of SQLite's files. The database itself is last. */
export const DATABASE_FILES = ['-wal', '-shm', '-journal', ''];

/** Names the last server that came up on this database. */
export const completeMark = ({ database }: Pick<ServerFolder, 'database'>): string => `${database}.complete`;

const readAsUri = (path: string): string => unescape(path.replace(/[#?].*/s, ''));

/** The server runs in the folder, so the bare name serves. The whole path, where it is safe, tells `ps` whose it is. */
export const databaseArgument = ({ database }: ServerFolder): string =>
  /[#?%]/.test(database) ? basename(database) : database;

function isDatabase(path: string): boolean {
  const start = Buffer.alloc(2 ** 16);
  try {
    const file = openSync(path, 'r');
    try {
      readSync(file, start);
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
  return start.indexOf('SQLite format 3\0') === 0 && start.includes('CREATE TABLE namespaces');
}

/**
 * Version 0.1.0 gave the server the whole path in any case, so a history may lie outside its workspace.
 * Call this while holding the folder's lock, with no server running.
 * @returns What the user must be told, if there is such a history.
 */
export function fetchStrayDatabase(folder: ServerFolder): string | undefined {
  const stray = readAsUri(folder.database);
  if (stray === folder.database || existsSync(folder.database) || !existsSync(folder.log)) return undefined;
  // With a mark of its own, it is another workspace's and in its place.
  if (!isDatabase(stray) || existsSync(completeMark({ database: stray }))) return undefined;
  const found = `An earlier version of Crosswind kept a history of runs and schedules outside the workspace, in ${stray}.`;
  // Several workspaces' paths can lead to one file. Only the mark shows that this one's server made it.
  if (!existsSync(completeMark(folder))) {
    return (
      `${found} It is left there, and this workspace starts a new one, so run \`crosswind schedule apply\` again. ` +
      'No model is lost. `temporal server start-dev --db-filename FILE` shows the old history.'
    );
  }
  // Copied, since it may be on another file system. A kill before the last rename leaves it to be fetched again.
  for (const ending of DATABASE_FILES.filter((it) => existsSync(stray + it))) {
    copyFileSync(stray + ending, `${folder.database}.draft`);
    renameSync(`${folder.database}.draft`, folder.database + ending);
  }
  for (const ending of DATABASE_FILES) rmSync(stray + ending, { force: true });
  return `${found} It is now ${folder.database}.`;
}

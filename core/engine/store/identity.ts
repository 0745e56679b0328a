import { randomBytes } from 'node:crypto';
import { InputError, MachineError } from '../../base/errors';
import { readJson, writeJson } from './json';
import { newerFormat } from './manifest';
import type { Store } from './store';

export const WORKSPACE_FILE = 'workspace.json';
const FORMAT = 1;

/** @param found The id of the workspace that is there now, if any. */
export function workspaceGone(location: string, found: string | undefined): MachineError {
  return new MachineError(
    `The workspace ${location} was ${found ? 'replaced by another' : 'moved or deleted'} while it was in use.`,
    'Put it back, or restart the worker or command with --workspace naming the one to use.',
  );
}

/** The id of the workspace in a store, if there is one. */
export async function readIdentity(store: Store): Promise<string | undefined> {
  const identity = await readJson<{ format?: unknown; id?: unknown } | null>(store, WORKSPACE_FILE);
  if (identity === undefined) return undefined;
  const file = store.locate(WORKSPACE_FILE);
  if (typeof identity?.format === 'number' && identity.format > FORMAT) throw newerFormat(file, identity.format);
  if (identity?.format === FORMAT && typeof identity.id === 'string' && /^\w+$/.test(identity.id)) return identity.id;
  throw new InputError('This is not the file of a Crosswind workspace.', 'Choose another --workspace.', { file });
}

/** Of racing creators, all get the winner's id. */
export async function createIdentity(store: Store): Promise<string> {
  for (;;) {
    const id = randomBytes(8).toString('hex');
    const create = (): Promise<boolean> => writeJson(store, WORKSPACE_FILE, { format: FORMAT, id }, 'absent');
    if (!(await create())) {
      const winner = await readIdentity(store);
      if (winner) return winner;
    } else if (await create()) {
      // Some servers that speak S3 ignore conditions without a word.
      await store.remove(WORKSPACE_FILE);
      throw new InputError(
        'This server ignores conditional writes, which a workspace depends on.',
        'Upgrade it, or use it for inputs only.',
        { file: store.locate('') },
      );
    } else return id;
  }
}

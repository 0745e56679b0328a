// Whether a workspace that was opened is still there, and can be written to.
import { access, constants } from 'node:fs/promises';
import { explainReadOnly } from '../../base/disk-errors';
import { nameOf } from '../../base/errors';
import { readIdentity, WORKSPACE_FILE, workspaceGone } from '../store/identity';
import { isUrl } from '../store/pattern';
import type { Workspace } from '../store/workspace';

/** Unlike `assertInPlace`, this asks a bucket too. */
export async function assertPresent({ store, id, location }: Workspace): Promise<void> {
  const found = await readIdentity(store);
  if (found !== id) throw workspaceGone(location, found);
}

/** Throws if the workspace is a read-only folder. A bucket tells only when it is written to. */
export async function assertWritable({ location }: Workspace): Promise<void> {
  if (isUrl(location)) return;
  await access(location, constants.W_OK).catch((error: unknown) => Promise.reject(explainReadOnly(error, location)));
}

/** Throws what would fail any run. It is cheap enough for a health check. */
export async function assertUsable(workspace: Workspace): Promise<void> {
  await assertPresent(workspace);
  await assertWritable(workspace);
}

/** Tries a write whose condition fails, so that it meets any refusal and changes nothing. */
export async function isReadOnly({ store }: Workspace): Promise<boolean> {
  const identity = await store.read(WORKSPACE_FILE);
  try {
    if (identity) await store.write(WORKSPACE_FILE, identity.bytes, 'absent');
    return false;
  } catch (error) {
    if (nameOf(error) === 'InputError') return true;
    throw error;
  }
}

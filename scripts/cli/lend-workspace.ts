import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Workspace } from '../../core/engine/store/workspace';
import { openWorkspace } from '../../core/engine/workspace/open';
import { isReadOnly } from '../../core/engine/workspace/state';
import type { Invocation } from './action';

/**
 * Lends a workspace to a command that needs one only as a cache, as for `score`'s joins.
 * A temporary one serves if the user's is read-only, or if there is none and the user named none.
 */
export async function lendWorkspace<T>(
  cli: Invocation<{ workspace?: string }>,
  use: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const existing = await cli.existingWorkspace();
  if (existing ? !(await isReadOnly(existing)) : cli.flags.workspace !== undefined) return use(await cli.workspace());
  const folder = await mkdtemp(join(tmpdir(), 'crosswind-'));
  try {
    return await use(await openWorkspace(folder, await cli.storage()));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

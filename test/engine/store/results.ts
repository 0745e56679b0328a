import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Guard, Result, Workspace } from '../../../core/engine/store/workspace';

export const guard: Guard = { signal: new AbortController().signal, assertInSession: async () => {} };

export const writing =
  (files: Record<string, string | Uint8Array>, made: unknown = null) =>
  async (folder: string) => {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return made;
  };

export const publish = (
  workspace: Workspace,
  key: string,
  files: Record<string, string | Uint8Array>,
  made?: unknown,
) => workspace.publish(workspace.refFor('step', 1, key), guard, writing(files, made));

export const textsOf = (workspace: Workspace, { files }: Result) =>
  workspace.withFiles(files, async (paths) =>
    Object.fromEntries(paths.map((path, at) => [files[at].name, readFileSync(path, 'utf8')])),
  );

/** The store's key of a path or URL that `locate` gave. */
export const keyOf = (workspace: Workspace, located: string) => located.slice(workspace.location.length + 1);

export const failure = (name: string, message: RegExp) => ({ name, message: expect.stringMatching(message) });

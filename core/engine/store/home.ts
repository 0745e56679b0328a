import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { explainFullDisk, explainReadOnly, isMissing } from '../../base/disk-errors';
import { parseJson } from '../../base/json';
import { WORKSPACE_FILE, workspaceGone } from './identity';

/** The folder that a store writes in. Folders are made as they are needed, so a workspace's must be looked for first. */
export class Home {
  private id?: string;

  constructor(readonly path: string) {}

  /** From now on the folder must hold the workspace of this id. */
  holds(id: string): void {
    this.id = id;
  }

  /** Throws if the workspace was moved, deleted or replaced. */
  assertInPlace(): void {
    if (this.id === undefined) return;
    let found: { id?: string } | null | undefined;
    try {
      found = parseJson(readFileSync(join(this.path, WORKSPACE_FILE))) as typeof found;
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
    if (found?.id !== this.id) throw workspaceGone(this.path, found?.id);
  }

  /** Throws a failed change's error, or what lies behind it if the folder is gone, full or read-only. */
  readonly fail = (error: unknown): never => {
    this.assertInPlace();
    throw explainFullDisk(this.id === undefined ? error : explainReadOnly(error, this.path), this.path);
  };
}

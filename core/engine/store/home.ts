import { readFileSync, statSync } from 'node:fs';

import { explainFullDisk, explainReadOnly, isMissing } from '../../base/disk-errors';
import { parseJson } from '../../base/json';
import { WORKSPACE_FILE, workspaceGone } from './identity';

/** The folder that a store writes in. Folders are made as they are needed, so a workspace's must be looked for first. */
export class Home {
  private id?: string;
  /** The inode and ctime that the workspace's file had when it was last read. */
  private stamp?: string;

  constructor(readonly path: string) {}

  /** From now on the folder must hold the workspace of this id. */
  holds(id: string): void {
    [this.id, this.stamp] = [id, undefined];
  }

  /** Throws if the workspace was moved, deleted or replaced. */
  assertInPlace(): void {
    if (this.id === undefined) return;
    let found: { id?: string } | null | undefined;
    try {
      const file = `${this.path}/${WORKSPACE_FILE}`;
      const { ino, ctimeMs } = statSync(file);
      if (this.stamp === `${ino} ${ctimeMs}`) return;
      found = parseJson(readFileSync(file)) as typeof found;
      if (found?.id === this.id) this.stamp = `${ino} ${ctimeMs}`;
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

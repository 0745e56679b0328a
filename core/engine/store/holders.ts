// Which result last took a large file's content, so that the next to have it can link to that file.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseJson } from '../../base/json';
import type { NamedFile } from './manifest';
import type { FileFacts, Ref } from './workspace';

/** A smaller file takes little more room than its note would. */
const WORTH_SHARING_BYTES = 2 ** 16;

export const isWorthSharing = ({ size }: FileFacts): boolean => size >= WORTH_SHARING_BYTES;

/** Notes as `digests/holders/DIGEST`. They are only hints: one that is lost or wrong costs a copy, so nothing here fails. */
export class Holders {
  private readonly folder: string;

  constructor(root: string) {
    this.folder = join(root, 'digests', 'holders');
  }

  find({ digest }: FileFacts): { ref: Ref; name: string } | undefined {
    try {
      return parseJson(readFileSync(join(this.folder, digest))) as ReturnType<Holders['find']>;
    } catch {
      return undefined;
    }
  }

  note(ref: Ref, { name, digest }: NamedFile): void {
    try {
      mkdirSync(this.folder, { recursive: true });
      // Writing over a file makes ext4 wait for the disk.
      rmSync(join(this.folder, digest), { force: true });
      writeFileSync(join(this.folder, digest), JSON.stringify({ ref, name }));
    } catch {
      // The disk is full.
    }
  }

  /** For a result that goes. */
  drop({ key }: Ref, file: NamedFile): void {
    if (this.find(file)?.ref?.key === key) rmSync(join(this.folder, file.digest), { force: true });
  }
}

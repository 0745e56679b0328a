import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unlessMissing } from '../../base/disk-errors';
import { digestOfBytes } from '../../engine/store/digest';
import { ownedName, ownerIsDead, removeTree } from '../../engine/store/scratch';

/** What tells one state of a published file from another. */
export interface Validators {
  etag?: string;
  lastModified?: string;
}

const FREE = 'free';
/** Longer than any pause of a transfer that lives, on whatever machine. */
const ABANDONED_AFTER_MS = 15 * 60_000;

/** The bytes of a file that have arrived so far, and the state of it that they are from. */
export class PartialFile {
  readonly path: string;
  private readonly note: string;

  constructor(folder: string) {
    this.path = join(folder, 'bytes.part');
    this.note = join(folder, 'validators.json');
  }

  async read(): Promise<{ size: number; validators: Validators }> {
    try {
      return { size: (await stat(this.path)).size, validators: JSON.parse(await readFile(this.note, 'utf8')) };
    } catch {
      return { size: 0, validators: {} };
    }
  }

  /** The old bytes go first, so that they are never taken for the new state's. */
  async restart(validators: Validators = {}): Promise<void> {
    await rm(this.path, { force: true });
    await writeFile(this.note, JSON.stringify(validators));
  }
}

async function isLeft(folder: string, owner: string): Promise<boolean> {
  if (owner.startsWith(FREE) || ownerIsDead(owner)) return true;
  const stats = await stat(new PartialFile(folder).path).catch(unlessMissing);
  return stats !== undefined && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS;
}

/**
 * Lends the partial file of a URL, with whatever an earlier try left in it.
 * It is claimed by a move, so two downloads of one file never write into each other's bytes.
 */
export async function withPartial<T>(home: string, url: URL, use: (partial: PartialFile) => Promise<T>): Promise<T> {
  const id = digestOfBytes(url.href);
  const folder = join(home, `${id}.${ownedName()}`);
  for (const name of (await readdir(home).catch(unlessMissing)) ?? []) {
    if (!name.startsWith(id) || !(await isLeft(join(home, name), name.slice(id.length + 1)))) continue;
    // If this fails, another was first or we have one already.
    await rename(join(home, name), folder).catch(() => removeTree(join(home, name)));
  }
  await mkdir(folder, { recursive: true });
  const partial = new PartialFile(folder);
  try {
    return await use(partial);
  } finally {
    const keep = (await partial.read()).size > 0;
    await (keep ? rename(folder, join(home, `${id}.${FREE}-${ownedName()}`)).catch(unlessMissing) : removeTree(folder));
  }
}

/** The partial files that no transfer is using. */
export async function leftPartials(home: string): Promise<{ folder: string; bytes: number; modified: number }[]> {
  const left = [];
  for (const name of (await readdir(home).catch(unlessMissing)) ?? []) {
    const folder = join(home, name);
    if (!(await isLeft(folder, name.slice(name.indexOf('.') + 1)))) continue;
    const stats = await stat(new PartialFile(folder).path).catch(unlessMissing);
    left.push({ folder, bytes: stats?.size ?? 0, modified: stats?.mtimeMs ?? 0 });
  }
  return left;
}

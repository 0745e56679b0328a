import {
  type BigIntStats,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { uptime } from 'node:os';
import { basename, dirname, join } from 'node:path';

import { yieldNowAndThen } from '../../base/limit';
import type { Resources } from '../threads/job';
import { threaded } from '../threads/pool';
import { digestOfBytes, digestOfFile } from './digest';
import type { FileFacts } from './workspace';

const FORMAT = 1;

interface Entry extends FileFacts {
  stamp: string;
  /** When it was hashed, unless the file is known to be on disk and not only in the machine's memory. */
  unsyncedAt?: number;
}

/** A file this large is worth a thread. */
const ASIDE_BYTES = 2 ** 26;
const aside = threaded<typeof import('./digest')>('core/engine/store/digest');

const MOST_LATELY = 2 ** 14;

const statsOf = (path: string): BigIntStats => statSync(path, { bigint: true });
const stampFrom = (stats: BigIntStats): string => `${stats.ino}:${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}`;

/** Changes when the file does. A program can restore a modification time, but not a ctime. */
export const stampOf = (path: string): string => stampFrom(statsOf(path));

/** Any later write then shows in the file's time, even one in this same tick of the coarsest file system's clock. */
export function backdate(path: string): void {
  const earlier = new Date(Date.now() - 3000);
  utimesSync(path, earlier, earlier);
}

/** Whether a write now would show in the file's times, which move in ticks of up to 16 ms, or 2 s on old file systems. */
function hasSettled(stats: BigIntStats): boolean {
  const tickMs = stats.ctimeNs % 1_000_000_000n === 0n ? 2000 : 20;
  return Date.now() - Number(stats.ctimeMs) > tickMs;
}

/**
 * The digests of one folder's files, kept in a file so that what has not changed is not read again. Losing it costs only time.
 * A power cut can spoil a file without changing its stamp, so each is read once more after the machine's next start.
 * That is what lets results be published without waiting for the disk.
 */
export class DigestMemo {
  private readonly entries: Map<string, Entry>;
  private readonly bootedAt: number;
  private changed = false;

  /**
   * @param file Where the memo is kept, if anywhere.
   * @param lately By stamp, shared with other memos. It serves all the names of a file, whose memos a new link outdates.
   */
  constructor(
    private readonly file?: string,
    private readonly lately?: Map<string, FileFacts>,
  ) {
    this.entries = new Map(file ? readEntries(file) : []);
    this.bootedAt = file ? Date.now() - uptime() * 1000 : 0;
  }

  /** With `resources`, a large file is hashed in a thread. Give none while you hold threads: it would wait for ever. */
  async factsOf(name: string, path: string, signal?: AbortSignal, resources?: Resources): Promise<FileFacts> {
    await yieldNowAndThen();
    const stats = statsOf(path);
    const known = this.entries.get(name);
    if (known?.stamp === stampFrom(stats) && (known.unsyncedAt === undefined || known.unsyncedAt > this.bootedAt)) {
      return { size: known.size, digest: known.digest };
    }
    const settled = hasSettled(stats);
    const facts =
      this.lately?.get(stampFrom(stats)) ??
      (await (signal && resources && stats.size >= ASIDE_BYTES
        ? aside('hashFile', path, { signal, resources })
        : digestOfFile(path, signal)));
    if (settled) this.remember(name, stats, facts);
    return facts;
  }

  /** Records what the caller knows a file to hold. */
  vouch(name: string, path: string, facts: FileFacts): void {
    this.remember(name, statsOf(path), facts);
  }

  save(): void {
    if (!this.file || !this.changed) return;
    this.changed = false;
    const text = JSON.stringify([...this.entries]);
    try {
      // Not its parents too: that would make a deleted workspace anew.
      if (!existsSync(dirname(this.file))) mkdirSync(dirname(this.file));
      // Writing over a file makes ext4 wait for the disk.
      rmSync(this.file, { force: true });
      writeFileSync(this.file, `${sealOf(text)}\n${text}`);
    } catch {
      // A workspace that is full or read-only can still be read.
    }
  }

  private remember(name: string, stats: BigIntStats, { size, digest }: FileFacts): void {
    const unsyncedAt = Number(stats.ctimeMs) < this.bootedAt ? undefined : Date.now();
    const entry = { stamp: stampFrom(stats), size, digest, unsyncedAt };
    this.entries.set(name, entry);
    this.changed = true;
    if (this.lately?.size === MOST_LATELY) this.lately.clear();
    this.lately?.set(entry.stamp, { size, digest });
  }
}

/** The memos of the user's folders, each read once. */
export class InputDigests {
  private readonly memos = new Map<string, DigestMemo>();

  /** @param home The workspace's folder, which keeps them. */
  constructor(private readonly home?: string) {}

  /** @param real A path with its links followed. */
  factsOf(real: string, signal?: AbortSignal, resources?: Resources): Promise<FileFacts> {
    const folder = dirname(real);
    const memo =
      this.memos.get(folder) ?? new DigestMemo(this.home && join(this.home, 'digests', digestOfBytes(folder)));
    this.memos.set(folder, memo);
    return memo.factsOf(basename(real), real, signal, resources);
  }

  save(): void {
    for (const memo of this.memos.values()) memo.save();
  }
}

// A torn write, or another version's memo, breaks the seal.
const sealOf = (text: string): string => `${FORMAT} ${digestOfBytes(text)}`;

function readEntries(file: string): [string, Entry][] {
  try {
    const [seal, text] = readFileSync(file, 'utf8').split('\n');
    return seal === sealOf(text) ? (JSON.parse(text) as [string, Entry][]) : [];
  } catch {
    return [];
  }
}

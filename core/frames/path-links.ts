// In a path with a glob's characters, DuckDB takes a backslash for a separator, and no escape matches one.
// Such a file is read through a link, which lasts as long as the database that reads it.
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join, resolve, sep } from 'node:path';

const GLOB = /[*?[]/g;
/** No text of a user's can have it. */
const MARK = randomUUID();
const MARKED = new RegExp(`'${MARK}([0-9a-f]+)'`, 'g');

const bracketed = (path: string): string => path.replace(GLOB, '[$&]');

/** A glob that matches only this path, or else a stand-in for `PathLinks` to replace. */
export function globFor(path: string): string {
  const glob = bracketed(path);
  return glob !== path && sep === '/' && path.includes('\\') ? MARK + Buffer.from(path).toString('hex') : glob;
}

export class PathLinks {
  private folder?: string;
  private count = 0;

  /** @param quote Makes a literal of a link's glob. */
  replaceIn(sql: string, quote: (text: string) => string): string {
    return sql.replace(MARKED, (_, hex: string) => {
      const path = resolve(Buffer.from(hex, 'hex').toString());
      this.folder ??= mkdtempSync(join(tmpdir(), 'crosswind-links-'));
      const link = join(this.folder, `${this.count++}${extname(path).replace(/[^\w.]/g, '')}`);
      symlinkSync(path, link);
      return quote(bracketed(link));
    });
  }

  remove(): void {
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
  }
}

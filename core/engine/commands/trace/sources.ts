// The user's own code that a command ran. It tells two things that no system call does.
import { readFileSync } from 'node:fs';
import { onDisk } from './byte-paths';
import { statsOf } from './file-tree';
import { ANY_MODULE } from './python-imports';

const MAY_HOLD_CODE = /(\.(py|ipynb|sh|bash|mk|sql|R|[cm]?js)|\/[^./]+)$/;
const MOST_BYTES = 2 ** 24;
const IMPORT = /\b(?:from\s+[\w.]+\s+)?import\s*(?:\([^)]*|[ \t](?:\\\n|[^\n;#])*)/g;
const BY_NAME = /\b(?:__import__|import_module|find_spec|runpy|pkgutil|pydoc|exec\()/;

export class Sources {
  private texts?: string[];
  private isWhole = true;

  /** @param paths The files that it read. They are looked at only if a question comes. */
  constructor(
    private readonly command: string,
    private readonly paths: () => string[],
  ) {}

  /**
   * A search for a module that finds nothing doesn't show what it sought, and Python's own library makes such searches all the time.
   * These are the names in the code's imports, or any module if it imports by a computed name or can't be found.
   */
  imports(): string[] {
    const texts = this.read();
    const names = texts.flatMap((text) => text.match(IMPORT) ?? []).flatMap((words) => words.match(/[\w\x80-\xff]+/g)!);
    return !this.isWhole || !names.length || texts.some((text) => BY_NAME.test(text)) ? [ANY_MODULE] : names;
  }

  /** Whether it turns SQLite's flushes off, as only a writer would. */
  loadsInHaste(): boolean {
    return this.read().some((text) => /\bsynchronous\W+(off|0)\b/i.test(text));
  }

  private read(): string[] {
    if (this.texts) return this.texts;
    let bytes = 0;
    const texts = this.paths().flatMap((path) => {
      const stats = MAY_HOLD_CODE.test(path) ? statsOf(path) : undefined;
      if (!stats?.isFile() || !(this.isWhole = (bytes += stats.size) <= MOST_BYTES)) return [];
      try {
        return readFileSync(onDisk(path), 'latin1');
      } catch {
        // Nor could the command read it.
        return [];
      }
    });
    return (this.texts = [this.command, ...texts]);
  }
}

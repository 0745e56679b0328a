// A search for a module that finds nothing doesn't show what it sought, and Python's own library makes such searches all the time.
import { readFileSync } from 'node:fs';
import { onDisk } from './byte-paths';
import { statsOf } from './file-tree';
import { ANY_MODULE } from './python-imports';

const MAY_HOLD_CODE = /(\.(py|ipynb|sh|bash|mk)|\/[^./]+)$/;
const MOST_BYTES = 2 ** 24;
const STATEMENT = /\b(?:from\s+[\w.]+\s+)?import\s*(?:\([^)]*|[ \t](?:\\\n|[^\n;#])*)/g;
const BY_NAME = /\b(?:__import__|import_module|find_spec|runpy|pkgutil)\b/;

/** The modules that the user's own code names in its imports. That is any, if it imports by a computed name or can't be found. */
export function importsIn(command: string, paths: readonly string[]): string[] {
  const texts = [command];
  let bytes = 0;
  for (const path of paths.filter((each) => MAY_HOLD_CODE.test(each))) {
    const stats = statsOf(path);
    if (!stats?.isFile()) continue;
    if ((bytes += stats.size) > MOST_BYTES) return [ANY_MODULE];
    try {
      texts.push(readFileSync(onDisk(path), 'latin1'));
    } catch {
      // Nor could the command read it.
    }
  }
  const names = texts
    .flatMap((text) => text.match(STATEMENT) ?? [])
    .flatMap((words) => words.match(/[\w\x80-\xff]+/g)!);
  return !names.length || texts.some((text) => BY_NAME.test(text)) ? [ANY_MODULE] : names;
}

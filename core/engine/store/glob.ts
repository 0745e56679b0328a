import picomatch from 'picomatch';
import { InputError } from '../../base/errors';

/** Unfinished downloads, and the lock files of office programs. */
export const looksTemporary = (name: string): boolean => /^~\$|\.(part|partial|crdownload)$/i.test(name);

/** Those, hidden files and what desktops leave behind. Only a pattern that asks for such a name gets it. */
export const isClutter = (name: string): boolean =>
  looksTemporary(name) || /^\.|^(thumbs\.db|desktop\.ini|__MACOSX|_SUCCESS|lost\+found)$|_\$folder\$$/i.test(name);

/** Text that a glob takes literally. */
export const escapeGlob = (text: string): string => text.replace(/[*?[\]{}\\]|[@+!](?=\()/g, '\\$&');

export const GLOB_START = /[*?[{]|[@+!]\(/;

const MATCHING = { nonegate: true, posix: true };

/** Parentheses are common in file names, and mean something only in forms like `@(a|b)`. */
const withPlainParentheses = (glob: string): string =>
  /(?<!\\)[@+!*?]\(/.test(glob) ? glob : glob.replace(/(?<!\\)[()|]/g, '\\$&');

/** Tests `/`-separated paths against a glob. A folder that matches brings all that is in it. */
export class Glob {
  private readonly whole: (path: string) => boolean;
  /** One test for each leading part that spans exactly one folder. */
  private readonly parts: ((name: string) => boolean)[] = [];

  /** Tests for the parts that ask for clutter, such as `*.part`. */
  private readonly clutter: ((name: string) => boolean)[];

  constructor(glob: string) {
    const escaped = withPlainParentheses(glob);
    const matcher = (text: string): ((path: string) => boolean) => picomatch(text, MATCHING);
    this.whole = matcher(escaped);
    this.clutter = escaped.split('/').filter(isClutter).map(matcher);
    for (const part of escaped.split('/')) {
      if (part.includes('**') || /\{[^}]*$|\([^)]*$/.test(part)) break;
      if (part) this.parts.push(matcher(part));
    }
  }

  asksFor(clutter: string): boolean {
    return this.clutter.some((matches) => matches(clutter));
  }

  /** Whether a folder is worth entering. */
  mayLeadTo(path: string): boolean {
    return path.split('/').every((name, depth) => this.parts[depth]?.(name) ?? true);
  }

  takes(path: string): boolean {
    return this.startOf(path) !== undefined;
  }

  /** The path itself, or the folder above it, that matches. */
  startOf(path: string): string | undefined {
    for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1))
      if (this.whole(path.slice(0, end))) return path.slice(0, end);
    return this.whole(path) ? path : undefined;
  }

  /** Finds what stands in a path where the glob has `placeholder`, which is within one name. */
  static capturing(glob: string, placeholder: string): (path: string) => string | undefined {
    const mark = 'CrosswindPlaceholder';
    const { source } = picomatch.makeRe(withPlainParentheses(glob.replace(placeholder, mark)), MATCHING);
    const pattern = new RegExp(source.replace(mark, '(?<found>[^/]+)'));
    return (path) => pattern.exec(path)?.groups?.found;
  }
}

/** An error's code. */
export const NO_MATCH = 'NO_MATCH';

export function noMatch(pattern: string, option: string): InputError {
  const remedy = 'Give a file, a folder or a glob that has files in it.';
  return Object.assign(new InputError(`${option}: no file matches ${pattern}.`, remedy), { code: NO_MATCH });
}

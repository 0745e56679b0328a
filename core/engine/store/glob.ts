import picomatch from 'picomatch';
import { InputError } from '../../base/errors';

/** Hidden files, unfinished downloads and what desktops leave behind. Only a pattern that names one gets it. */
export const isClutter = (name: string): boolean =>
  /^\.|^~\$|\.(part|partial|crdownload)$|^(thumbs\.db|desktop\.ini|__MACOSX|_SUCCESS|lost\+found)$|_\$folder\$$/i.test(
    name,
  );

export const GLOB_START = /[*?[{]|[@+!]\(/;

/** Tests `/`-separated paths against a glob. A folder that matches brings all that is in it. */
export class Glob {
  private readonly whole: (path: string) => boolean;
  /** One test for each leading part that spans exactly one folder. */
  private readonly parts: ((name: string) => boolean)[] = [];

  constructor(glob: string) {
    // Parentheses are common in file names, and mean something only in forms like `@(a|b)`.
    const escaped = /[@+!*?]\(/.test(glob) ? glob : glob.replace(/(?<!\\)[()|]/g, '\\$&');
    const matcher = (text: string): ((path: string) => boolean) => picomatch(text, { nonegate: true, posix: true });
    this.whole = matcher(escaped);
    for (const part of escaped.split('/')) {
      if (part.includes('**') || /\{[^}]*$|\([^)]*$/.test(part)) break;
      if (part) this.parts.push(matcher(part));
    }
  }

  /** Whether a folder is worth entering. */
  mayLeadTo(path: string): boolean {
    return path.split('/').every((name, depth) => this.parts[depth]?.(name) ?? true);
  }

  takes(path: string): boolean {
    const names = path.split('/');
    return names.some((_, depth) => this.whole(names.slice(0, depth + 1).join('/')));
  }
}

export function noMatch(pattern: string, option: string): InputError {
  return new InputError(
    `${option}: no file matches ${pattern}.`,
    'Give a file, a folder or a glob that has files in it.',
  );
}

import { InputError } from '../../../base/errors';
import { decodeText } from '../../../base/text';
import { peek, type Chunks } from '../bytes/content';
import { LIMITS } from '../bytes/limits';
import { lineTooLong } from './scanner';

const HEAD_BYTES = 2 ** 17;
const HEAD_LINES = LIMITS.titleLines + 200;

export interface Line {
  text: string;
  number: number;
  /** Its first byte's position, and the next line's. */
  start: number;
  next: number;
}

/** Empty, or only delimiters and quotes, or a comment. */
export const isBlank = (text: string): boolean => /^[\s,;|"]*($|```|#(\s|$|[a-z]|DEBUG))|^\p{Cc}+$/u.test(text);

/** The first whole lines that aren't empty. */
export async function readHead(chunks: Chunks, file: string): Promise<Line[]> {
  let { head, all } = await peek(chunks, HEAD_BYTES);
  let wanted = HEAD_BYTES;
  if (head.length >= wanted && head.toString('latin1', 0, wanted).split(/[\r\n]+/, 4).length < 4) {
    ({ head, all } = await peek(all, (wanted = 2 * LIMITS.lineBytes)));
  }
  // A generator that was never started doesn't close what it wraps.
  await all.next();
  await all.return();
  const text = head.toString('latin1', 0, wanted);
  const lines: Line[] = [];
  const pattern = /([^\r\n]*)(\r\n?|\n|$)/y;
  for (let number = 1; pattern.lastIndex < text.length && lines.length < HEAD_LINES; number++) {
    const start = pattern.lastIndex;
    const [, line, ending] = pattern.exec(text)!;
    if (line.length > LIMITS.lineBytes) throw lineTooLong(file, number);
    const whole = ending || text.length < wanted;
    if (!line || !whole) continue;
    lines.push({ text: decodeText(head.subarray(start, start + line.length)), number, start, next: pattern.lastIndex });
  }
  return lines;
}

/** Says what a file that is no table seems to be. */
export function unrecognised(lines: Line[], file: string): InputError {
  const start = lines.find(({ text }) => !isBlank(text))?.text.trim() ?? '';
  const again = 'Download it again, or move it out of the way.';
  if (!start) return new InputError('The file is empty.', again, { file });
  if (/^<(!doctype|!--|\?xml|html|head|body|title|h1|error)/i.test(start)) {
    return new InputError('This is an HTML or XML page, probably an error page saved as a download.', again, { file });
  }
  if (start.startsWith('version https://git-lfs')) {
    return new InputError('This is a Git LFS pointer, not the data.', 'Run `git lfs pull`.', { file });
  }
  if (/^[[{]\s*($|["{[])/.test(start))
    return new InputError('This is JSON, which is not read.', 'Save it as CSV, or move it out of the way.', { file });
  const begins = /[^\P{Cc}\t]/u.test(start) ? 'It is not text.' : `It begins ${JSON.stringify(start.slice(0, 80))}.`;
  return new InputError(
    `This file fits no known layout of flights, weather or stations. ${begins}`,
    'Give a table with commas, semicolons, tabs or pipes between its columns, or move it out of the way.',
    { file },
  );
}

// The syntax of what `strace -f -y` prints.

export interface Call {
  pid: number;
  /** `EXIT` for a thread's end. */
  name: string;
  /** The arguments, as printed. */
  text: string;
  /** What it returned: a number, with a path if it is a descriptor. Undefined if it failed, or its thread died first. */
  result?: string;
  /** Such as ENOENT. */
  error?: string;
  /** For a thread's end: the call that it was making. */
  interrupted?: string;
}

export const EXIT = '+++';

const LINE = /^(\d+) +(?:(\w+)\((.*)|<\.\.\. \w+ resumed>(.*)|\+\+\+ (.*))/s;
const UNFINISHED = / <(?:unfinished|pid changed to \d+) \.\.\.>$/;
/** Paths in angle brackets have theirs escaped, so no file's name can pass for this ending. */
const RETURNED =
  /\) += (?:(\d+(?:<[^<>]*>)?)(?:\(deleted\))?|(?:-1|\?)(?: (\w+) \([^()]*\))?[^"<>]*(?:<unavailable>)?)$/;
const ARGUMENT = /("(?:[^"\\]|\\.)*"|\w+<[^>]*>|[^,]*)[^,]*(?:, |$)/y;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', v: '\v', f: '\f' };

export const unescaped = (text: string): string =>
  text.replace(/\\(?:([0-7]{1,3})|(.))/g, (_, octal?: string, letter = '') =>
    octal ? String.fromCharCode(parseInt(octal, 8)) : (ESCAPES[letter] ?? letter),
  );

/** A call's first arguments. None of them but the last may be a structure. */
export function argumentsOf({ text }: Call, count: number): string[] {
  ARGUMENT.lastIndex = 0;
  return Array.from({ length: count }, () => ARGUMENT.exec(text)?.[1] ?? '');
}

/** The bytes of a quoted argument. Undefined for one such as NULL. */
export const stringIn = (argument: string): string | undefined =>
  argument.startsWith('"') ? unescaped(argument.slice(1, -1)) : undefined;

/** The path in `3</data/a.csv>`. Undefined for a pipe or a socket. */
export function pathOfDescriptor(argument = ''): string | undefined {
  const at = argument.indexOf('</');
  return at < 0 ? undefined : unescaped(argument.slice(at + 1, -1));
}

/** Turns the log's lines into whole calls, in the order in which they ended. */
export class StraceLog {
  /** The calls that another thread's line interrupted, by thread. */
  readonly unfinished = new Map<number, { name: string; text: string }>();

  constructor(private readonly onCall: (call: Call) => void) {}

  read(line: string): void {
    const [, id, begun, start, resumed, ending] = LINE.exec(line) ?? [];
    const pid = Number(id);
    if (ending) return this.end(pid, ending);
    const earlier = resumed === undefined ? undefined : this.unfinished.get(pid);
    const [name, text] = earlier ? [earlier.name, earlier.text + resumed] : [begun, start];
    if (!name) return;
    if (earlier) this.unfinished.delete(pid);
    const returned = RETURNED.exec(text);
    if (!returned) return void this.unfinished.set(pid, { name, text: text.replace(UNFINISHED, '') });
    this.onCall({ pid, name, text: text.slice(0, returned.index), result: returned[1], error: returned[2] });
  }

  private end(pid: number, how: string): void {
    // A thread that calls execve takes over its process's id.
    const ended = Number(/^superseded by execve in pid (\d+)/.exec(how)?.[1] ?? pid);
    const call = this.unfinished.get(ended);
    this.unfinished.delete(ended);
    if (call && ended !== pid) this.unfinished.set(pid, call);
    this.onCall({ pid: ended, name: EXIT, text: how, interrupted: call?.name });
  }
}

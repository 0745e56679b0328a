import { readFileSync } from 'node:fs';
import { closest, distance } from 'fastest-levenshtein';
import { LineCounter, isMap, isScalar, isSeq, parseDocument, type Document, type Node, type Scalar } from 'yaml';
import { InputError, codeOf, type Place } from './errors';
import { decodeText } from './text';
import { QUOTES, resolveAliases } from './yaml-aliases';

/** One key of the file, with what stands under it. */
export interface Entry {
  key: string;
  place: Place;
  /** The keys beneath it. Fails if it has a value instead. */
  entries(): Entry[];
  /** Its value as written, or undefined if it has none. Fails if it has keys or a list instead. */
  text(): string | undefined;
  /** The same, but with its spaces, and empty where it is `''`. */
  verbatim(): string | undefined;
  /** The values of its list, or its one value. */
  list(): { text: string; place: Place }[];
  /** The same, but an item may have keys beneath it. */
  items(): Entry[];
  hasKeys: boolean;
  /** Its value with nothing checked, in which `null` is a word. Undefined if it has keys or a list. */
  scalar: string | undefined;
}

function readText(file: string, remedy: string): string {
  try {
    // Text pasted from a web page is often indented with no-break spaces.
    return decodeText(readFileSync(file))
      .replace(/\r\n?/g, '\n')
      .replace(/^[ \u00a0]+|(?<=:)\u00a0/gm, (spaces) => ' '.repeat(spaces.length));
  } catch (error) {
    const problem = codeOf(error) === 'ENOENT' ? 'There is no such file.' : `This can't be read (${codeOf(error)}).`;
    throw new InputError(problem, remedy, { file });
  }
}

const isEmpty = (node: unknown): boolean =>
  !node || (isScalar(node) && node.type === 'PLAIN' && /^(|~|null)$/i.test(String(node.value ?? '')));

class Reader {
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly aliases: Map<unknown, Node>;

  constructor(
    private readonly file: string,
    text: string,
    private readonly hasLines = true,
  ) {
    // Every value is text, as for Temporal's own command line, so that `name: 1.10` keeps its zero.
    const options = { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false } as const;
    this.document = parseDocument(text, options);
    const [error] = this.document.errors;
    if (error) {
      const problem = error.code === 'MULTIPLE_DOCS' ? 'it holds several documents' : error.message;
      throw new InputError(
        `This is not valid YAML: ${problem.replace(/\.$/, '')}.`,
        `Indent with spaces. ${QUOTES}`,
        this.at(error.pos[0]),
      );
    }
    this.aliases = resolveAliases(this.document.contents, (alias) => this.at(alias.range?.[0]));
  }

  root(): Entry {
    return this.entry('The file', this.document.contents, { file: this.file });
  }

  private at(offset = 0): Place {
    return { file: this.file, line: this.hasLines ? this.lines.linePos(offset).line : undefined };
  }

  private entry(key: string, value: unknown, place: Place): Entry {
    const node = this.aliases.get(value) ?? value;
    const kind = isSeq(node) ? 'a list' : isMap(node) ? 'keys beneath it' : 'a value';
    const keysOf = (): Entry[] => {
      if (isEmpty(node)) return [];
      if (!isMap(node)) throw new InputError(`${key} has ${kind}.`, 'It takes indented lines of `key: value`.', place);
      return node.items.map((pair) => {
        const name = pair.key as Scalar | null;
        return this.entry(String(name?.value ?? '').trim(), pair.value, this.at(name?.range?.[0]));
      });
    };
    const entry: Entry = {
      key,
      place,
      hasKeys: isMap(node),
      scalar: isMap(node) || isSeq(node) ? undefined : String((node as Scalar | null)?.value ?? ''),
      items: () =>
        isSeq(node)
          ? node.items.map((item) => this.entry(key, item, this.at((item as Scalar | null)?.range?.[0])))
          : isEmpty(node)
            ? []
            : [entry],
      list: () => entry.items().flatMap((item) => (item.text() ? { text: item.text()!, place: item.place } : [])),
      entries() {
        const all = keysOf();
        // Of `<<: [*a, *b]`, the first wins.
        const sources = all.flatMap((entry) => (entry.key === '<<' ? entry.items().reverse() : []));
        const merged = sources.flatMap((entry) => entry.entries());
        const own = all.filter((entry) => entry.key !== '<<');
        return [...new Map([...merged, ...own].map((entry) => [entry.key, entry])).values()];
      },
      verbatim: () => (entry.text() === undefined && isEmpty(node) ? undefined : String((node as Scalar).value)),
      text() {
        if (isEmpty(node)) return undefined;
        if (!isScalar(node)) throw new InputError(`${key} has ${kind}.`, 'Give it one value, on its own line.', place);
        const text = String(node.value).trim();
        if (/^[“‘„].*[”’“]$/.test(text)) throw new InputError(`${key} has curly quotes.`, 'Use plain " quotes.', place);
        return text || undefined;
      },
    };
    return entry;
  }
}

export const parseYaml = (text: string, file: string): Entry => new Reader(file, text).root();

/** @param remedy What to do if the file can't be read. */
export const readDocument = (file: string, remedy: string): Entry => parseYaml(readText(file, remedy), file);

/** A value from code, to be checked as a file's would be. `what` stands where the file's name would. */
export const entryOfValue = (value: unknown, what: string): Entry =>
  new Reader(what, JSON.stringify(value), false).root();

export const looksLike = (key: string, known: readonly string[]): boolean =>
  distance(key.toLowerCase(), closest(key.toLowerCase(), [...known])) <= (key.length > 4 ? 2 : 1);

export function unknownKey({ key, place }: Entry, known: readonly string[]): InputError {
  const guess = looksLike(key, known) ? `Did you mean ${closest(key.toLowerCase(), [...known])}? ` : '';
  return new InputError(`There is no option ${key} here.`, `${guess}The options are ${known.join(', ')}.`, place);
}

/** The entries beneath `parent`, all of which must be known. */
export function knownEntries(parent: Entry, known: readonly string[]): Entry[] {
  const entries = parent.entries();
  const unknown = entries.find(({ key }) => !known.includes(key));
  if (unknown) throw unknownKey(unknown, known);
  return entries;
}

import { LineCounter, isAlias, isMap, isScalar, isSeq, parseDocument, type Document } from 'yaml';
import { InputError } from '../../../base/errors';
import { nearestName, plainName } from '../table/header';

/** A value in a YAML file, which knows its line. Every scalar is text, so that a column may be called 010 or `no`. */
export class Entry {
  private constructor(
    private readonly source: { file: string; document: Document; lines: LineCounter },
    private readonly node: unknown,
    readonly name: string,
    readonly line: number,
  ) {
    if (isAlias(node)) this.node = node.resolve(source.document);
  }

  static parse(text: string, file: string): Entry {
    const lines = new LineCounter();
    const document = parseDocument(text, { lineCounter: lines, schema: 'failsafe', prettyErrors: false });
    const [error] = document.errors;
    if (!error) return new Entry({ file, document, lines }, document.contents, 'A mapping', 1);
    const remedy = 'Indent with spaces, and put quotes around a name that begins with * or has a colon or # in it.';
    const problem = `This is not valid YAML: ${error.message.replace(/\.?$/, '.')}`;
    throw new InputError(problem, remedy, { file, line: lines.linePos(error.pos[0]).line });
  }

  get isEmpty(): boolean {
    return !this.node || (isScalar(this.node) && !String(this.node.value ?? '').trim());
  }

  mistake(problem: string, remedy: string): InputError {
    return new InputError(problem, remedy, { file: this.source.file, line: this.line });
  }

  text(wanted: string): string {
    if (isScalar(this.node) && !this.isEmpty)
      return String(this.node.value)
        .trim()
        .replace(/^[“‘](.*)[”’]$/, '$1');
    throw this.mistake(`${this.name} ${this.isEmpty ? 'has no value' : 'is a list or a table'}.`, `Give ${wanted}.`);
  }

  /** The items of a list, or else the value itself. */
  items(): Entry[] {
    return isSeq(this.node) ? this.node.items.map((item) => this.child(item, this.name, item)) : [this];
  }

  /** The values under these keys, of which case and punctuation don't matter. Any other key is a mistake. */
  keys(known: readonly string[]): Partial<Record<string, Entry>> {
    if (this.isEmpty) return {};
    if (!isMap(this.node))
      throw this.mistake(`${this.name} must have lines of \`key: value\`.`, `The keys are ${known.join(', ')}.`);
    const entries: Partial<Record<string, Entry>> = {};
    for (const pair of this.node.items) {
      const written = isScalar(pair.key) ? String(pair.key.value) : '';
      const key = known.find((name) => plainName(name) === plainName(written));
      const entry = this.child(pair.value, key ?? written, pair.key);
      if (!key)
        throw entry.mistake(
          `There is no key ${written} here.`,
          `Did you mean ${nearestName(written, known)}? The keys are ${known.join(', ')}.`,
        );
      if (entries[key]) throw entry.mistake(`${key} is given twice.`, 'Remove one.');
      entries[key] = entry;
    }
    return entries;
  }

  private child(node: unknown, name: string, start: unknown): Entry {
    const range = (start as { range?: number[] } | null)?.range;
    return new Entry(this.source, node, name, range ? this.source.lines.linePos(range[0]).line : this.line);
  }
}

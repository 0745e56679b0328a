import { InputError } from '../../../base/errors';
import { type Entry as YamlEntry, parseYaml } from '../../../base/yaml-document';
import { nearestName, plainName } from '../table/header';

/** An entry of a mapping, where keys may be spelled loosely and a column may be called `null`. */
export class Entry {
  readonly line: number;

  private constructor(
    private readonly yaml: YamlEntry,
    readonly name: string,
  ) {
    this.line = yaml.place.line ?? 1;
  }

  static parse(text: string, file: string): Entry {
    return new Entry(parseYaml(text, file), 'A mapping');
  }

  mistake(problem: string, remedy: string): InputError {
    return new InputError(problem, remedy, { ...this.yaml.place, line: this.line });
  }

  text(wanted: string): string {
    const text = this.yaml.scalar?.trim();
    if (text) return text.replace(/^[“‘](.*)[”’]$/, '$1');
    throw this.mistake(`${this.name} ${text === '' ? 'has no value' : 'is a list or a table'}.`, `Give ${wanted}.`);
  }

  /** The items of a list, or else the value itself. */
  items(): Entry[] {
    return this.yaml.scalar === undefined ? this.yaml.items().map((item) => new Entry(item, this.name)) : [this];
  }

  /** The values under these keys, of which case and punctuation don't matter. Any other key is a mistake. */
  keys(known: readonly string[]): Partial<Record<string, Entry>> {
    const choices = `The keys are ${known.join(', ')}.`;
    if (this.yaml.scalar?.trim() === '') return {};
    if (!this.yaml.hasKeys) throw this.mistake(`${this.name} must have lines of \`key: value\`.`, choices);
    const entries: Partial<Record<string, Entry>> = {};
    for (const child of this.yaml.entries()) {
      const key = known.find((name) => plainName(name) === plainName(child.key));
      const entry = new Entry(child, key ?? child.key);
      if (!key)
        throw entry.mistake(
          `There is no key ${child.key} here.`,
          `Did you mean ${nearestName(child.key, known)}? ${choices}`,
        );
      if (entries[key]) throw entry.mistake(`${key} is given twice.`, 'Remove one.');
      entries[key] = entry;
    }
    return entries;
  }
}

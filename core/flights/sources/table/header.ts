import { closest } from 'fastest-levenshtein';
import { someOf } from '../../../base/wording';

/** A column's name without what people's tools change: case, spaces and punctuation. */
export const plainName = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');

/** The same in any alphabet, and without accents. */
const looseName = (name: string): string =>
  name
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[^\p{L}\p{N}]/gu, '');

/** One spelling of a column, or several in order of preference. */
export type Spellings = string | readonly string[];

export class Header {
  private readonly positions = new Map<string, number>();

  constructor(readonly names: readonly string[]) {
    // Of columns with one name, the first counts.
    names.map(plainName).forEach((name, position) => this.positions.has(name) || this.positions.set(name, position));
  }

  find(spellings: Spellings): number | undefined {
    for (const spelling of [spellings].flat()) {
      const position = this.positions.get(plainName(spelling));
      if (position !== undefined) return position;
    }
    return undefined;
  }

  /** A column that the user names: as it is written, in any alphabet, or else as `find` would have it. */
  named(name: string): number | undefined {
    const written = name.normalize('NFKC').toLowerCase();
    const exact = this.names.indexOf(name);
    const position = exact < 0 ? this.names.findIndex((other) => other.toLowerCase() === written) : exact;
    if (position >= 0) return position;
    const loose = looseName(name);
    const near = loose ? this.names.findIndex((other) => looseName(other) === loose) : -1;
    if (near >= 0) return near;
    return /[^\P{L}a-z]/u.test(written) || !plainName(name) ? undefined : this.find(name);
  }

  has(spellings: Spellings): boolean {
    return this.find(spellings) !== undefined;
  }

  /** How many of these columns it has. */
  count(columns: readonly Spellings[]): number {
    return columns.filter((spellings) => this.has(spellings)).length;
  }
}

/** For a refusal: the columns that the file does have. */
export function columnsFound({ names }: Header): string {
  const shown = names.filter(Boolean).map((name) => (name.length > 40 ? `${name.slice(0, 40)}…` : name));
  // Another alphabet, taken for Windows-1252, comes out as runs of accented letters and signs.
  const garbled = shown.some((name) => /[\u00a1-\u036f\u2010-\u2044\ufffd]{3}/.test(name));
  const advice =
    ' If those look garbled, save the file as UTF-8, or name its encoding in a mapping, as `encoding: gbk`.';
  return `Its columns are ${someOf(shown, 30)}.${garbled ? advice : ''}`;
}

/** The end of the remedy for a table whose columns we don't know. */
export const NAME_THEM = 'name its columns in a mapping, which `crosswind inspect --draft FILE` writes for you.';

/** The name that was most likely meant, whatever its letter case. */
export function nearestName(wanted: string, names: readonly string[]): string {
  const capitals = names.map((name) => name.toUpperCase());
  return names[capitals.indexOf(closest(wanted.toUpperCase(), capitals))];
}

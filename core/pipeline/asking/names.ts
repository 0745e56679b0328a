// Finds airports and airlines by what people type. The page uses it too, so it imports nothing but types.
import type { Choices } from './question';

export type Named = Choices['airports'][number];

const FILLERS = /^(the|of|airport|international|intl|air|lines|airlines?|airways)$/;

/** O'Hare, OHare and O’Hare are one word, and so are St. and Saint. */
function wordsOf(text = ''): string[] {
  const plain = text
    .normalize('NFKD')
    .replace(/[\p{M}'’‘ʻ`.]/gu, '')
    .toLowerCase();
  const words = plain
    .replace(/\bsaint\b/g, 'st')
    .replace(/\bft\b/g, 'fort')
    .replace(/\bla guardia/g, 'laguardia');
  return (words.match(/[\p{L}\p{N}]+/gu) ?? []).filter((word) => !FILLERS.test(word));
}

const indexed = new WeakMap<Named, Record<'name' | 'city' | 'all', string[]>>();

function wordsIn(entry: Named): Record<'name' | 'city' | 'all', string[]> {
  const { code, name, city, keywords = '' } = entry;
  if (!indexed.has(entry))
    indexed.set(entry, { name: wordsOf(name), city: wordsOf(city), all: wordsOf(`${name} ${keywords} ${code}`) });
  return indexed.get(entry)!;
}

const startsWith = (words: string[], start: string[]): boolean => start.every((word, at) => words[at] === word);

/** The entries that fit the text best: one if it is clear, and all that it may mean if not. */
export function matching(text: string, list: readonly Named[]): Named[] {
  const [, code = text.trim()] = /\((\w{2,5})\)\s*$/.exec(text) ?? [];
  const coded = list.filter((entry) => [entry.code, ...entry.otherCodes].includes(code.toUpperCase()));
  const typed = wordsOf(text);
  if (coded.length || !typed.length) return coded;
  const isWithin = (words: string[]): boolean => typed.every((word) => words.includes(word));
  // Three capitals are a code that the list lacks, and not the start of a word.
  const isBegun = (words: string[]): boolean =>
    !/^[A-Z]{3}$/.test(code) && typed.every((word) => words.some((other) => other.startsWith(word)));
  const tests: ((words: ReturnType<typeof wordsIn>) => boolean)[] = [
    ({ name, city }) => String(name) === String(typed) && String(city) !== String(typed),
    ({ city, all }) => city.length > 0 && (startsWith(city, typed) || (startsWith(typed, city) && isWithin(all))),
    ({ name }) => isWithin(name),
    ({ all }) => isWithin(all),
    ({ name }) => isBegun(name),
    ({ all }) => isBegun(all),
  ];
  // Two letters are too few to search by, unless they are a whole name, as in US Airways.
  return (
    tests
      .slice(0, typed.join('').length < 3 ? 1 : undefined)
      .map((test) => list.filter((entry) => test(wordsIn(entry))))
      .find(({ length }) => length) ?? []
  );
}

/** Whether the text may be another airport's code, which only resembles this one's name, as `mad` does Madison. */
export const mayBeOtherCode = (text: string, { code, otherCodes }: Named): boolean =>
  /^[a-z]{3}$/i.test(text) && ![code, ...otherCodes].includes(text.toUpperCase());

/** `Chicago O'Hare, IL (ORD)`, which `matching` finds again. */
export const labelOf = ({ code, name }: Named): string => (name === code ? code : `${name} (${code})`);

import { closest } from 'fastest-levenshtein';
import { someOf } from './wording';

/** The remedy for a name that is none of `known`, which are the `things`. */
export function nearestOf(name: string, known: readonly string[], things: string): string {
  if (!known.length) return `There are no ${things}.`;
  return `Did you mean ${known.find((each) => each.startsWith(name)) ?? closest(name, [...known])}? The ${things} are ${someOf(known, 30)}.`;
}

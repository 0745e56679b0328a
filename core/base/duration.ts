import { InputError, type Place } from './errors';

export const DURATION_EXAMPLES = '30s, 10m, 2h or 1h30m';

const UNITS: [name: RegExp, ms: number][] = [
  [/^ms$/, 1],
  [/^s(ec(ond)?s?)?$/, 1000],
  [/^m(in(ute)?s?)?$/, 60_000],
  [/^h(ours?|rs?)?$/, 3_600_000],
  [/^d(ays?)?$/, 86_400_000],
];
/** Just under the longest that a timer can wait. */
const LONGEST_MS = 24 * 86_400_000;

/** Milliseconds in `90s`, `1h30m` or `10 minutes`, up to 24 days. A bare number has no unit, so is none. */
export function parseDuration(text: string): number | undefined {
  if (!/^(\d+(\.\d+)? ?[a-z]+ ?)+$/.test(text)) return undefined;
  let total = 0;
  for (const [, amount, unit] of text.matchAll(/([\d.]+) ?([a-z]+)/g)) {
    total += Number(amount) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? NaN);
  }
  return total >= 1 && total <= LONGEST_MS ? Math.round(total) : undefined;
}

/** The same, for a timeout that a user gave. */
export function timeoutOf(given: unknown, place?: Place, key = 'timeout'): number {
  const ms = typeof given === 'string' ? parseDuration(given) : undefined;
  if (ms !== undefined) return ms;
  const remedy = `Give a time such as ${DURATION_EXAMPLES}, of at most 24 days.`;
  throw new InputError(`${key} can't be ${JSON.stringify(given)}.`, remedy, place);
}

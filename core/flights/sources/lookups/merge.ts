import type { Lookups } from './layouts/layout';

/** One entry for each key, in order of first appearance. What a later one knows replaces what an earlier one did. */
function distinct<Entry extends object>(entries: Entry[], keyOf: (entry: Entry) => string): Entry[] {
  const merged = new Map<string, Entry>();
  for (const entry of entries) {
    const known = Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== undefined));
    merged.set(keyOf(entry), { ...merged.get(keyOf(entry)), ...known } as Entry);
  }
  return [...merged.values()];
}

export function mergeLookups(tables: readonly Partial<Lookups>[]): Lookups {
  return {
    map: distinct(
      tables.flatMap(({ map = [] }) => map),
      (entry) => JSON.stringify(entry),
    ),
    stations: distinct(
      tables.flatMap(({ stations = [] }) => stations),
      ({ id }) => id,
    ),
    places: distinct(
      tables.flatMap(({ places = [] }) => places),
      ({ id, code }) => `${id} ${code}`,
    ),
  };
}

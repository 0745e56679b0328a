/** Groups items by a key, in order. Items without one are left out. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key | undefined): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key === undefined) continue;
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The first value that any of the items has in that field. */
export function firstOf<Item, Field extends keyof Item>(items: readonly Item[], field: Field): Item[Field] | undefined {
  return items.find((item) => item[field] !== undefined)?.[field];
}

export const pick = <Item, Field extends keyof Item>(item: Item, fields: readonly Field[]): Pick<Item, Field> =>
  Object.fromEntries(fields.map((field) => [field, item[field]])) as Pick<Item, Field>;

/** Orders by code unit, the same in every locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

const MOST_KEPT = 4096;

/** Keeps what was made for the next call. Users may choose the keys, so a full memory starts again. */
export function kept<Key, Value>(memory: Map<Key, Value>, key: Key, make: () => Value): Value {
  const found = memory.get(key);
  if (found) return found;
  if (memory.size === MOST_KEPT) memory.clear();
  const made = make();
  memory.set(key, made);
  return made;
}

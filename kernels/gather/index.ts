// Looks up a run of 32-bit positions in a table of `size` entries. A position outside the table gives the blank.

/** In place: each position becomes its entry. The blank stands after the last entry. */
export function gatherWords(run: usize, count: usize, table: usize, size: u32): void {
  for (const end = run + (count << 2); run < end; run += 4) {
    store<u32>(run, load<u32>(table + (min(load<u32>(run), size) << 2)));
  }
}

/** The same for entries of 64 bits, which go to a place of their own. */
export function gatherDoubles(run: usize, count: usize, table: usize, size: u32, to: usize): void {
  for (const end = run + (count << 2); run < end; run += 4, to += 8) {
    store<u64>(to, load<u64>(table + (min(load<u32>(run), size) << 3)));
  }
}

/**
 * In place, with positions counted from `low`, and -1 as the blank. An entry that is still -1 gets the code `next`, and
 * its position is noted at that code's place in `firsts`. Returns the next free code.
 */
export function renumber(run: usize, count: usize, table: usize, size: u32, low: u32, firsts: usize, next: i32): i32 {
  for (const end = run + (count << 2); run < end; run += 4) {
    const position = load<u32>(run) - low;
    let code = -1;
    if (position < size) {
      code = load<i32>(table + (position << 2));
      if (code < 0) {
        store<u32>(firsts + (next << 2), position);
        store<i32>(table + (position << 2), (code = next++));
      }
    }
    store<i32>(run, code);
  }
  return next;
}

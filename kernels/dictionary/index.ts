// Parquet's dictionary encoding of up to 65,536 values of 32 bits. `bits` has a set bit for each value that is there.

/** Twice the most values, so the hash table is never over half full. A slot has a value, then its code plus one. */
const SLOT_BITS = 17;

function isThere(bits: usize, row: usize): u32 {
  return ((<u32>load<u8>(bits + (row >> 3))) >> (<u32>(row & 7))) & 1;
}

/**
 * Lists the distinct values in the order in which they occur, and returns their number. Each value that is there gets a
 * 16-bit code. `slots` must be all zeros, and is left so; `used` is room to note which were filled.
 */
export function index(
  values: usize,
  rows: usize,
  bits: usize,
  entries: usize,
  codes: usize,
  slots: usize,
  used: usize,
): usize {
  let size: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (!isThere(bits, row)) continue;
    const value = load<u32>(values + (row << 2));
    let slot = ((value ^ (value >> 15)) * 0x9e3779b1) >> (32 - SLOT_BITS);
    let code = load<u32>(slots + (slot << 3), 4);
    while (code && load<u32>(slots + (slot << 3)) != value) {
      slot = (slot + 1) & ((1 << SLOT_BITS) - 1);
      code = load<u32>(slots + (slot << 3), 4);
    }
    if (!code) {
      store<u32>(entries + (size << 2), value);
      store<u32>(used + (size << 2), slot);
      code = <u32>++size;
      store<u32>(slots + (slot << 3), value);
      store<u32>(slots + (slot << 3), code, 4);
    }
    store<u16>(codes, code - 1);
    codes += 2;
  }
  for (let entry: usize = 0; entry < size; entry++) store<u64>(slots + (load<u32>(used + (entry << 2)) << 3), 0);
  store<u64>(codes, 0);
  store<u64>(codes, 0, 8);
  return size;
}

/** Packs an even number of codes into `width` bits each, lowest bit first. It may write 8 bytes past the last. */
export function pack(to: usize, codes: usize, count: usize, width: u32): void {
  let pending: u64 = 0;
  let held: u32 = 0;
  for (const end = codes + (count << 1); codes < end; codes += 4) {
    pending |= (<u64>((<u32>load<u16>(codes)) | ((<u32>load<u16>(codes, 2)) << width))) << held;
    held += 2 * width;
    store<u64>(to, pending);
    to += held >> 3;
    pending >>= held & ~7;
    held &= 7;
  }
}

/** Writes the entry of each packed code, and `blank` where there is no value. Returns the highest code plus one. */
export function unpack(
  values: usize,
  rows: usize,
  bits: usize,
  entries: usize,
  packed: usize,
  width: u32,
  blank: u32,
): u32 {
  const mask: u32 = (1 << width) - 1;
  let at: u32 = 0;
  let needed: u32 = 0;
  for (let row: usize = 0; row < rows; row++) {
    let value = blank;
    if (isThere(bits, row)) {
      const code = (load<u32>(packed + (at >> 3)) >> (at & 7)) & mask;
      needed = max(needed, code + 1);
      value = load<u32>(entries + (code << 2));
      at += width;
    }
    store<u32>(values + (row << 2), value);
  }
  return needed;
}

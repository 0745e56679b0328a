// Parquet's dictionary encoding of up to 65,536 values of 32 bits. `bits` has a set bit for each value that is there.

/** Twice the most values, so the hash table is never over half full. A slot has a value, then its code plus one. */
const SLOT_BITS = 17;
const MIX: u32 = 0x9e3779b1;

function isThere(bits: usize, row: usize): u32 {
  return ((<u32>load<u8>(bits + (row >> 3))) >> (<u32>(row & 7))) & 1;
}

/** `row` is a multiple of four. */
function areFourThere(bits: usize, row: usize): bool {
  return (((<u32>load<u8>(bits + (row >> 3))) >> (<u32>(row & 4))) & 15) == 15;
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
    // Four values that were seen before, each in its first slot, need only one branch.
    while (!(row & 3) && row + 4 < rows && areFourThere(bits, row)) {
      const four = v128.load(values + (row << 2));
      const hashes = i32x4.mul(v128.xor(four, i32x4.shr_u(four, 15)), i32x4.splat(<i32>MIX));
      const at = i32x4.shl(i32x4.shr_u(hashes, 32 - SLOT_BITS), 3);
      const low = v128.load64_lane(
        slots + i32x4.extract_lane(at, 1),
        v128.load64_zero(slots + i32x4.extract_lane(at, 0)),
        1,
      );
      const high = v128.load64_lane(
        slots + i32x4.extract_lane(at, 3),
        v128.load64_zero(slots + i32x4.extract_lane(at, 2)),
        1,
      );
      const found = v128.and(
        i32x4.shuffle(low, high, 1, 3, 5, 7),
        i32x4.eq(i32x4.shuffle(low, high, 0, 2, 4, 6), four),
      );
      if (!i32x4.all_true(found)) break;
      const theirs = i32x4.sub(found, i32x4.splat(1));
      v128.store64_lane(codes, i16x8.narrow_i32x4_u(theirs, theirs), 0);
      codes += 8;
      row += 4;
    }
    if (!isThere(bits, row)) continue;
    const value = load<u32>(values + (row << 2));
    let slot = ((value ^ (value >> 15)) * MIX) >> (32 - SLOT_BITS);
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
    // One load holds four codes of up to 14 bits, wherever in a byte they start.
    while (width <= 14 && !(row & 3) && row + 4 < rows && areFourThere(bits, row)) {
      const word = load<u64>(packed + (at >> 3)) >> (at & 7);
      const a = (<u32>word) & mask;
      const b = (<u32>(word >> width)) & mask;
      const c = (<u32>(word >> (2 * width))) & mask;
      const d = (<u32>(word >> (3 * width))) & mask;
      needed = max(needed, max(max(a, b), max(c, d)) + 1);
      const to = values + (row << 2);
      store<u32>(to, load<u32>(entries + (a << 2)));
      store<u32>(to, load<u32>(entries + (b << 2)), 4);
      store<u32>(to, load<u32>(entries + (c << 2)), 8);
      store<u32>(to, load<u32>(entries + (d << 2)), 12);
      at += 4 * width;
      row += 4;
    }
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

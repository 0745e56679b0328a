// Sorts a frame's rows. Each has a byte of flags, its role, which core/model/prepare/roles.ts defines.
// Columns have 32 bits a row. `rows` is a multiple of 16, and the rows beyond the frame have no flags.
import { BLOCK } from './vectors';

/** Clears the role where the outcome is missing, and elsewhere adds the outcome as its lowest bit. */
export function addOutcomes(roles: usize, outcomes: usize, rows: usize): void {
  for (const end = roles + rows; roles < end; roles += 16, outcomes += 64) {
    const bytes = narrowed(outcomes);
    const role = v128.or(v128.load(roles), v128.and(bytes, i8x16.splat(1)));
    v128.store(roles, v128.andnot(role, i8x16.shr_s(bytes, 7)));
  }
}

/** Sixteen integers as bytes. Narrowing saturates, so each keeps its sign. */
function narrowed(from: usize): v128 {
  return i8x16.narrow_i16x8_s(
    i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16)),
    i16x8.narrow_i32x4_s(v128.load(from, 32), v128.load(from, 48)),
  );
}

/** Sets `flag` where a factor's code is negative, and clears it elsewhere. */
export function flagMissingCodes(roles: usize, codes: usize, rows: usize, flag: i8): void {
  const flags = i8x16.splat(flag);
  for (const end = roles + rows; roles < end; roles += 16, codes += 64) {
    v128.store(roles, v128.bitselect(i8x16.shr_s(narrowed(codes), 7), v128.load(roles), flags));
  }
}

/** Sets `flag` where a number is not finite, and clears it elsewhere. */
export function flagMissingNumbers(roles: usize, numbers: usize, rows: usize, flag: i8): void {
  const flags = i8x16.splat(flag);
  for (const end = roles + rows; roles < end; roles += 16, numbers += 64) {
    const low = i16x8.narrow_i32x4_s(notFinite(v128.load(numbers)), notFinite(v128.load(numbers, 16)));
    const high = i16x8.narrow_i32x4_s(notFinite(v128.load(numbers, 32)), notFinite(v128.load(numbers, 48)));
    v128.store(roles, v128.bitselect(i8x16.narrow_i16x8_s(low, high), v128.load(roles), flags));
  }
}

function notFinite(numbers: v128): v128 {
  const zeros = f32x4.sub(numbers, numbers);
  return f32x4.ne(zeros, zeros);
}

/** Adds `flag` to the roles that have `cause`. */
export function flagWhere(roles: usize, rows: usize, cause: i8, flag: i8): void {
  const causes = i8x16.splat(cause);
  const flags = i8x16.splat(flag);
  for (const end = roles + rows; roles < end; roles += 16) {
    const role = v128.load(roles);
    v128.store(roles, v128.or(role, v128.and(i8x16.eq(v128.and(role, causes), causes), flags)));
  }
}

/** Counts the rows whose flags within `mask` are `wanted`. */
export function countRows(roles: usize, rows: usize, mask: i8, wanted: i8): i32 {
  const masks = i8x16.splat(mask);
  const wanteds = i8x16.splat(wanted);
  let count = 0;
  for (const end = roles + rows; roles < end; roles += 16) {
    count += popcnt(i8x16.bitmask(i8x16.eq(v128.and(v128.load(roles), masks), wanteds)));
  }
  return count;
}

/** Lists those rows, and repeats the last of them for a block's length, as padding. Returns their number. */
export function listRows(list: usize, roles: usize, rows: usize, mask: u32, wanted: u32): usize {
  let to = list;
  for (let row: usize = 0; row < rows; row++) {
    store<u32>(to, <u32>row);
    to += (<usize>((load<u8>(roles + row) & mask) == wanted)) << 2;
  }
  for (let at: usize = 0; at < 4 * BLOCK; at += 4) store<u32>(to + at, load<u32>(to - 4));
  return (to - list) >> 2;
}

/** Turns an integer column into float32. The least integer is a missing value. */
export function toFloats(floats: usize, integers: usize, rows: usize): void {
  const missing = i32x4.splat(i32.MIN_VALUE);
  for (let at: usize = 0; at < 4 * rows; at += 16) {
    const value = v128.load(integers + at);
    // All ones is a NaN.
    v128.store(floats + at, v128.or(f32x4.convert_i32x4_s(value), i32x4.eq(value, missing)));
  }
}

/** key = key × width + code + 1, where a negative code counts as -1. */
export function appendDigit(keys: usize, codes: usize, rows: usize, width: i32): void {
  const widths = i32x4.splat(width);
  const missing = i32x4.splat(-1);
  for (let at: usize = 0; at < 4 * rows; at += 16) {
    const digit = i32x4.sub(i32x4.max_s(v128.load(codes + at), missing), missing);
    v128.store(keys + at, i32x4.add(i32x4.mul(v128.load(keys + at), widths), digit));
  }
}

/** Counts the listed rows by their kind: four times the key, plus the role's two lowest bits. */
export function countKinds(counts: usize, keys: usize, roles: usize, list: usize, count: usize): void {
  for (const end = list + 4 * count; list < end; list += 4) {
    const at = counts + 4 * kindOf(keys, roles, load<u32>(list));
    store<u32>(at, load<u32>(at) + 1);
  }
}

/** Adds to each listed row the flags that a table of bytes has for its kind. */
export function flagKinds(flags: usize, keys: usize, roles: usize, list: usize, count: usize): void {
  for (const end = list + 4 * count; list < end; list += 4) {
    const row = <usize>load<u32>(list);
    store<u8>(roles + row, load<u8>(roles + row) | load<u8>(flags + kindOf(keys, roles, row)));
  }
}

function kindOf(keys: usize, roles: usize, row: usize): usize {
  return 4 * <usize>load<u32>(keys + 4 * row) + (load<u8>(roles + row) & 3);
}

/** Adds `flag` to one row in `stride`. Multiples of the golden ratio pick them evenly, in step with no timetable. */
export function flagSample(roles: usize, rows: usize, stride: u32, flag: u32, seed: u32): void {
  const below = u32.MAX_VALUE / stride;
  for (let row: usize = 0, turn = seed * 0x85ebca6b; row < rows; row++, turn += 0x9e3779b9) {
    store<u8>(roles + row, load<u8>(roles + row) | (flag * <u32>(turn < below)));
  }
}

/** Copies a block of listed rows, with NaN for all that is not finite, and says if any was. `range` holds four least and greatest so far. */
export function gatherNumbers(to: usize, numbers: usize, list: usize, range: usize): bool {
  let missing = i32x4.splat(0);
  let low = v128.load(range);
  let high = v128.load(range, 16);
  for (const end = list + 4 * BLOCK; list < end; list += 16, to += 16) {
    let value = v128.load32_zero(numbers + 4 * <usize>load<u32>(list));
    value = v128.load32_lane(numbers + 4 * <usize>load<u32>(list, 4), value, 1);
    value = v128.load32_lane(numbers + 4 * <usize>load<u32>(list, 8), value, 2);
    value = v128.load32_lane(numbers + 4 * <usize>load<u32>(list, 12), value, 3);
    missing = v128.or(missing, notFinite(value));
    value = v128.or(value, notFinite(value));
    v128.store(to, value);
    low = f32x4.pmin(low, value);
    high = f32x4.pmax(high, value);
  }
  v128.store(range, low);
  v128.store(range, high, 16);
  return v128.any_true(missing);
}

export function gatherCells(to: usize, keys: usize, list: usize, cellOfKey: usize): void {
  for (const end = list + 4 * BLOCK; list < end; list += 4, to += 2) {
    store<u16>(to, load<u16>(cellOfKey + 2 * <usize>load<u32>(keys + 4 * <usize>load<u32>(list))));
  }
}

/** Writes 1 for late and -1 for on time, and 0 after `count` rows. */
export function gatherOutcomes(to: usize, roles: usize, list: usize, count: usize): void {
  for (let at: usize = 0; at < BLOCK; at++) {
    store<i8>(to + at, at < count ? 2 * (load<u8>(roles + load<u32>(list + 4 * at)) & 1) - 1 : 0);
  }
}

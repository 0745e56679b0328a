// A slot is a place in an array of sums, and a cell is a combination of factors' levels.
// The numbers that are multiplied by factors. Each row has `width` entries of 16 bytes: a float64 value, and the byte
// offset of its slot in an array of float64. lanes.ts does the same for plain levels, whose value is 1.
import { addToLine, lineOf } from './lanes';
import { BLOCK, Simd, addAt } from './vectors';

/** Sets one entry of each row to the slot of the row's 16-bit cell. */
export function setSlots(entry: usize, width: usize, cells: usize, slotOfCell: usize): void {
  for (const end = cells + 2 * BLOCK; cells < end; cells += 2, entry += 16 * width) {
    store<u32>(entry, load<u32>(slotOfCell + 4 * <usize>load<u16>(cells)) << 3, 8);
  }
}

export function setValues<T>(entry: usize, width: usize, column: usize): void {
  for (let row: usize = 0; row < BLOCK; row++, entry += 16 * width) {
    store<f64>(entry, <f64>load<T>(column + row * sizeof<T>()));
  }
}

export function addEffects(logOdds: usize, entries: usize, width: usize, coefficients: usize): void {
  const rowBytes: usize = 16 * width;
  for (const end = logOdds + 8 * BLOCK; logOdds < end; logOdds += 16, entries += rowBytes) {
    let first = load<f64>(logOdds);
    let second = load<f64>(logOdds, 8);
    for (const last = entries + rowBytes; entries < last; entries += 16) {
      first += load<f64>(entries) * load<f64>(coefficients + load<u32>(entries, 8));
      second += load<f64>(entries + rowBytes) * load<f64>(coefficients + load<u32>(entries + rowBytes, 8));
    }
    store<f64>(logOdds, first);
    store<f64>(logOdds, second, 8);
  }
}

/** Adds each row's amount to the totals of its slots. */
export function addBySlot(totals: usize, entries: usize, width: usize, amounts: usize): void {
  for (const end = amounts + 8 * BLOCK; amounts < end; amounts += 8) {
    const amount = load<f64>(amounts);
    for (const last = entries + 16 * width; entries < last; entries += 16) {
      addAt(totals + load<u32>(entries, 8), amount * load<f64>(entries));
    }
  }
}

/** Adds weights for each pair of a row's entries, and for each entry with the lanes of `count` fours. */
export function addSlotPairs(
  lineOfSlot: usize,
  entries: usize,
  width: usize,
  weights: usize,
  fours: usize,
  count: usize,
): void {
  for (const end = weights + 8 * BLOCK; weights < end; weights += 8, fours += 16) {
    const first = entries;
    for (const last = entries + 16 * width; entries < last; entries += 16) {
      const line = lineOf(lineOfSlot, load<u32>(entries, 8));
      const value = load<f64>(entries);
      const weight = value * load<f64>(weights);
      addAt(line, weight * value);
      addToLine(line, fours, count, weight);
      for (let other = first; other < entries; other += 16) {
        addAt(line + 8 + load<u32>(other, 8), weight * load<f64>(other));
      }
    }
  }
}

/** Adds each row's `count` weighted numbers to the sums of its slots. */
export function addRowsBySlot<T>(sums: usize, entries: usize, width: usize, rows: usize, count: usize): void {
  const rowBytes = count * sizeof<T>();
  for (const end = rows + BLOCK * rowBytes; rows < end; rows += rowBytes) {
    for (const last = entries + 16 * width; entries < last; entries += 16) {
      const line = sums + ((<usize>load<u32>(entries, 8)) >> 3) * rowBytes;
      const value = v128.splat<T>(<T>load<f64>(entries));
      for (let at: usize = 0; at < rowBytes; at += 16) {
        v128.store(line + at, Simd.addProduct<T>(v128.load(line + at), value, v128.load(rows + at)));
      }
    }
  }
}

/** Moves `count` sums into their float64 totals, and leaves zeros. */
export function drain<T>(totals: usize, sums: usize, count: usize): void {
  for (let at: usize = 0; at < count; at += 2) {
    const from = sums + at * sizeof<T>();
    const pair = sizeof<T>() == 8 ? v128.load(from) : f64x2.promote_low_f32x4(v128.load64_zero(from));
    v128.store(totals + 8 * at, f64x2.add(v128.load(totals + 8 * at), pair));
  }
  memory.fill(sums, 0, count * sizeof<T>());
}

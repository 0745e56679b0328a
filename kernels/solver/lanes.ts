// The lanes of a block, in fours. A four has 16 bytes for each row: its slot in each lane, as a byte offset in an array
// of float64. Taken together, the lanes' sums don't wait for each other. Those sums are float64 always, as the Hessian
// of a rare reference level is the small difference of large ones.
import { BLOCK, addAt } from './vectors';

const FOUR_BYTES: usize = 16 * BLOCK;

/** Finds the slots of four columns of 16-bit cells, and adds their effects. `slotOfCell` has a four's 16 bytes for each cell. */
export function addLaneEffects(
  four: usize,
  logOdds: usize,
  effects: usize,
  slotOfCell: usize,
  cellsA: usize,
  cellsB: usize,
  cellsC: usize,
  cellsD: usize,
): void {
  for (let at: usize = 0; at < 2 * BLOCK; at += 2, four += 16, logOdds += 8) {
    const a = load<u32>(slotOfCell + 16 * <usize>load<u16>(cellsA + at));
    const b = load<u32>(slotOfCell + 16 * <usize>load<u16>(cellsB + at), 4);
    const c = load<u32>(slotOfCell + 16 * <usize>load<u16>(cellsC + at), 8);
    const d = load<u32>(slotOfCell + 16 * <usize>load<u16>(cellsD + at), 12);
    store<u32>(four, a);
    store<u32>(four, b, 4);
    store<u32>(four, c, 8);
    store<u32>(four, d, 12);
    const sum = load<f64>(logOdds) + load<f64>(effects + a) + load<f64>(effects + b);
    store<f64>(logOdds, sum + load<f64>(effects + c) + load<f64>(effects + d));
  }
}

class Row {
  /** Adds to the totals of the four slots at `slots`. */
  @inline
  static addToAll(totals: usize, slots: usize, amount: f64): void {
    addAt(totals + load<u32>(slots), amount);
    addAt(totals + load<u32>(slots, 4), amount);
    addAt(totals + load<u32>(slots, 8), amount);
    addAt(totals + load<u32>(slots, 12), amount);
  }

  @inline
  static addVector<T>(to: usize, vector: v128): void {
    v128.store(to, v128.add<T>(v128.load(to), vector));
  }
}

/** Adds each row's amount to the totals of its slots. */
export function addByLane(totals: usize, four: usize, amounts: usize): void {
  for (const end = amounts + 8 * BLOCK; amounts < end; amounts += 8, four += 16) {
    Row.addToAll(totals, four, load<f64>(amounts));
  }
}

export function lineOf(lineOfSlot: usize, slot: u32): usize {
  return load<u32>(lineOfSlot + (slot >> 1));
}

/** Adds `amount` to a line's products with a row's slots in `count` fours. The row's place in the first is `slots`. */
export function addToLine(line: usize, slots: usize, count: usize, amount: f64): void {
  for (const end = slots + count * FOUR_BYTES; slots < end; slots += FOUR_BYTES) Row.addToAll(line + 8, slots, amount);
}

/**
 * Adds weights for each pair of a row's slots, within the four at `position` and with those before it.
 * A slot's line has its own square, then its products with the slots of earlier lanes.
 */
export function addLanePairs(lineOfSlot: usize, fours: usize, position: usize, weights: usize): void {
  const four = fours + position * FOUR_BYTES;
  for (let at: usize = 0; at < FOUR_BYTES; at += 16) {
    const weight = load<f64>(weights + (at >> 1));
    const a = load<u32>(four + at);
    const b = load<u32>(four + at, 4);
    const c = load<u32>(four + at, 8);
    addAt(lineOf(lineOfSlot, a), weight);
    let line = lineOf(lineOfSlot, b);
    addAt(line, weight);
    addAt(line + 8 + a, weight);
    line = lineOf(lineOfSlot, c);
    addAt(line, weight);
    addAt(line + 8 + a, weight);
    addAt(line + 8 + b, weight);
    line = lineOf(lineOfSlot, load<u32>(four + at, 12));
    addAt(line, weight);
    addAt(line + 8 + a, weight);
    addAt(line + 8 + b, weight);
    addAt(line + 8 + c, weight);
  }
  for (let earlier = fours; earlier < four; earlier += FOUR_BYTES) {
    for (let at: usize = 0; at < FOUR_BYTES; at += 16) {
      const weight = load<f64>(weights + (at >> 1));
      Row.addToAll(lineOf(lineOfSlot, load<u32>(four + at)) + 8, earlier + at, weight);
      Row.addToAll(lineOf(lineOfSlot, load<u32>(four + at, 4)) + 8, earlier + at, weight);
      Row.addToAll(lineOf(lineOfSlot, load<u32>(four + at, 8)) + 8, earlier + at, weight);
      Row.addToAll(lineOf(lineOfSlot, load<u32>(four + at, 12)) + 8, earlier + at, weight);
    }
  }
}

/** Adds each row's `count` weighted numbers to the sums of its slots. */
export function addRowsByLane<T>(sums: usize, four: usize, rows: usize, count: usize): void {
  const rowBytes = count * sizeof<T>();
  const scale = (<u32>rowBytes) >> 3;
  for (const end = four + FOUR_BYTES; four < end; four += 16, rows += rowBytes) {
    const a = sums + load<u32>(four) * scale;
    const b = sums + load<u32>(four, 4) * scale;
    const c = sums + load<u32>(four, 8) * scale;
    const d = sums + load<u32>(four, 12) * scale;
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const vector = v128.load(rows + at);
      Row.addVector<T>(a + at, vector);
      Row.addVector<T>(b + at, vector);
      Row.addVector<T>(c + at, vector);
      Row.addVector<T>(d + at, vector);
    }
  }
}

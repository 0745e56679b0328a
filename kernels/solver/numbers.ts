// A block's numeric columns, which come in multiples of four.
import { BLOCK, Simd, addTile, columnBytes } from './vectors';

/**
 * Fills `count` columns, each by a rule of 32 bytes: its source's offset in the block, the float32s fill, low and high,
 * and the float64s centre and scale. column = ((fill where the source is NaN, else it clamped to low..high) - centre) × scale.
 * A fill of NaN says that the source is to be taken as it is.
 */
export function expand<T>(columns: usize, block: usize, rules: usize, count: usize): void {
  for (const last = rules + 32 * count; rules < last; rules += 32, columns += columnBytes<T>()) {
    const fills = v128.load32_splat(rules, 4);
    const lows = v128.load32_splat(rules, 8);
    const highs = v128.load32_splat(rules, 12);
    const centres = v128.splat<T>(<T>load<f64>(rules, 16));
    const scales = v128.splat<T>(<T>load<f64>(rules, 24));
    const step: usize = 4 * sizeof<T>();
    let from = block + load<u32>(rules);
    const end = from + BLOCK * 4;
    for (let to = columns; isNaN(load<f32>(rules, 4)) && from < end; from += 64, to += 4 * step) {
      Simd.storeScaled<T>(to, v128.load(from), centres, scales);
      Simd.storeScaled<T>(to + step, v128.load(from, 16), centres, scales);
      Simd.storeScaled<T>(to + 2 * step, v128.load(from, 32), centres, scales);
      Simd.storeScaled<T>(to + 3 * step, v128.load(from, 48), centres, scales);
    }
    for (let to = columns; from < end; from += 64, to += 4 * step) {
      const a = Simd.clamped(v128.load(from), fills, lows, highs);
      const b = Simd.clamped(v128.load(from, 16), fills, lows, highs);
      const c = Simd.clamped(v128.load(from, 32), fills, lows, highs);
      const d = Simd.clamped(v128.load(from, 48), fills, lows, highs);
      Simd.storeScaled<T>(to, a, centres, scales);
      Simd.storeScaled<T>(to + step, b, centres, scales);
      Simd.storeScaled<T>(to + 2 * step, c, centres, scales);
      Simd.storeScaled<T>(to + 3 * step, d, centres, scales);
    }
  }
}

/** column = (left × right - centre) × scale. */
export function multiply<T>(column: usize, left: usize, right: usize, centre: T, scale: T): void {
  const centres = v128.splat<T>(centre);
  const scales = v128.splat<T>(scale);
  for (let at: usize = 0; at < BLOCK * sizeof<T>(); at += 16) {
    const product = v128.mul<T>(v128.load(left + at), v128.load(right + at));
    v128.store(column + at, v128.mul<T>(v128.sub<T>(product, centres), scales));
  }
}

/** Multiplies `count` columns by a column of weights. */
export function weigh<T>(weighted: usize, columns: usize, count: usize, weights: usize): void {
  for (const last = columns + count * columnBytes<T>(); columns < last; columns += 64, weighted += 64) {
    for (let at = weights; at < weights + BLOCK * sizeof<T>(); at += 64, columns += 64, weighted += 64) {
      v128.store(weighted, v128.mul<T>(v128.load(columns), v128.load(at)));
      v128.store(weighted, v128.mul<T>(v128.load(columns, 16), v128.load(at, 16)), 16);
      v128.store(weighted, v128.mul<T>(v128.load(columns, 32), v128.load(at, 32)), 32);
      v128.store(weighted, v128.mul<T>(v128.load(columns, 48), v128.load(at, 48)), 48);
    }
  }
}

function storeWide<T>(target: usize, vector: v128): void {
  v128.store(target, sizeof<T>() == 8 ? vector : f64x2.promote_low_f32x4(vector));
  if (sizeof<T>() == 4) v128.store(target, Simd.promoteHigh(vector), 16);
}

/** Sets the float64 log-odds to the columns times their coefficients. */
export function combine<T>(logOdds: usize, columns: usize, count: usize, coefficients: usize): void {
  const wide: usize = 128 / sizeof<T>();
  for (let at: usize = 0; at < BLOCK * sizeof<T>(); at += 64, logOdds += 4 * wide) {
    let a = f64x2.splat(0);
    let b = a, c = a, d = a; // prettier-ignore
    for (let column: usize = 0, from = columns + at; column < count; column++, from += columnBytes<T>()) {
      const coefficient = v128.load_splat<T>(coefficients + column * sizeof<T>());
      a = Simd.addProduct<T>(a, coefficient, v128.load(from));
      b = Simd.addProduct<T>(b, coefficient, v128.load(from, 16));
      c = Simd.addProduct<T>(c, coefficient, v128.load(from, 32));
      d = Simd.addProduct<T>(d, coefficient, v128.load(from, 48));
    }
    storeWide<T>(logOdds, a);
    storeWide<T>(logOdds + wide, b);
    storeWide<T>(logOdds + 2 * wide, c);
    storeWide<T>(logOdds + 3 * wide, d);
  }
}

/** Copies a float64 value for each row into a column. */
export function narrow<T>(column: usize, values: usize): void {
  if (sizeof<T>() == 8) return memory.copy(column, values, BLOCK * 8);
  for (let at: usize = 0; at < BLOCK * 4; at += 8) {
    v128.store64_lane(column + at, f32x4.demote_f64x2_zero(v128.load(values + 2 * at)), 0);
  }
}

/** Adds each column's product with `other` to its total. */
export function addProjections<T>(totals: usize, columns: usize, count: usize, other: usize): void {
  for (const end = totals + 8 * count; totals < end; totals += 32, columns += 4 * columnBytes<T>()) {
    let a = f64x2.splat(0);
    let b = a, c = a, d = a; // prettier-ignore
    for (let at: usize = 0; at < BLOCK * sizeof<T>(); at += 16) {
      const value = v128.load(other + at);
      a = Simd.addProduct<T>(a, value, v128.load(columns + at));
      b = Simd.addProduct<T>(b, value, v128.load(columns + at + columnBytes<T>()));
      c = Simd.addProduct<T>(c, value, v128.load(columns + at + 2 * columnBytes<T>()));
      d = Simd.addProduct<T>(d, value, v128.load(columns + at + 3 * columnBytes<T>()));
    }
    Simd.addPair<T>(totals, a, b);
    Simd.addPair<T>(totals + 16, c, d);
  }
}

/** Adds weighted' × columns to the lower triangle of a square of totals. */
export function addCrossProducts<T>(totals: usize, weighted: usize, columns: usize, count: usize): void {
  const stride = columnBytes<T>();
  for (let i: usize = 0; i < count; i += 4) {
    for (let j: usize = 0; j < i + 4; j += 2) {
      const tile = totals + 8 * (i * count + j);
      addTile<T>(tile, 8 * count, weighted + i * stride, columns + j * stride, stride, BLOCK * sizeof<T>());
    }
  }
}

/** Lays the columns out row by row. */
export function transpose<T>(rows: usize, columns: usize, count: usize): void {
  const stride = columnBytes<T>();
  const rowBytes = count * sizeof<T>();
  for (let column: usize = 0; column < count; column += 16 / sizeof<T>()) {
    let to = rows + column * sizeof<T>();
    for (let from = columns + column * stride, end = from + BLOCK * sizeof<T>(); from < end; from += 16) {
      let a = v128.load(from);
      let b = v128.load(from + stride);
      if (sizeof<T>() == 4) {
        const c = v128.load(from + 2 * stride);
        const d = v128.load(from + 3 * stride);
        storeHalves(to, rowBytes, v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 0, 4, 1, 5));
        to += 2 * rowBytes;
        a = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
        b = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
      }
      storeHalves(to, rowBytes, a, b);
      to += 2 * rowBytes;
    }
  }
}

function storeHalves(to: usize, rowBytes: usize, left: v128, right: v128): void {
  v128.store(to, v128.shuffle<f64>(left, right, 0, 2));
  v128.store(to + rowBytes, v128.shuffle<f64>(left, right, 1, 3));
}

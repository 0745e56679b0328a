// Arguments named as nouns are addresses in memory. T is f32 or f64.

/** Rows in a block. A block's float32 sums go into float64 totals before they can lose digits. */
export const BLOCK: usize = 512;

/** Bytes from one expanded column to the next. The extra line keeps columns out of each other's cache sets. */
export function columnBytes<T>(): usize {
  return BLOCK * sizeof<T>() + 64;
}

export class Simd {
  @inline
  static addProduct<T>(sum: v128, left: v128, right: v128): v128 {
    return v128.add<T>(sum, v128.mul<T>(left, right));
  }

  @inline
  static sumOfLanes<T>(vector: v128): f64 {
    const pair = sizeof<T>() == 8 ? vector : f64x2.add(f64x2.promote_low_f32x4(vector), Simd.promoteHigh(vector));
    return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  }

  @inline
  static promoteHigh(vector: v128): v128 {
    return f64x2.promote_low_f32x4(v128.shuffle<f32>(vector, vector, 2, 3, 2, 3));
  }

  @inline
  static clamped(raw: v128, fills: v128, lows: v128, highs: v128): v128 {
    return v128.bitselect(f32x4.pmin(f32x4.pmax(raw, lows), highs), fills, f32x4.eq(raw, raw));
  }

  /** Stores four float32 values as T, less their centre and times their scale. */
  @inline
  static storeScaled<T>(to: usize, values: v128, centres: v128, scales: v128): void {
    if (sizeof<T>() == 4) v128.store(to, f32x4.mul(f32x4.sub(values, centres), scales));
    else {
      v128.store(to, f64x2.mul(f64x2.sub(f64x2.promote_low_f32x4(values), centres), scales));
      v128.store(to, f64x2.mul(f64x2.sub(Simd.promoteHigh(values), centres), scales), 16);
    }
  }

  @inline
  static addPair<T>(totals: usize, first: v128, second: v128): void {
    addAt(totals, Simd.sumOfLanes<T>(first));
    addAt(totals + 8, Simd.sumOfLanes<T>(second));
  }
}

export function addAt(total: usize, value: f64): void {
  store<f64>(total, load<f64>(total) + value);
}

/**
 * Multiplies four vectors by two, `bytes` long and `stride` apart, keeping all eight sums in registers.
 * The products are added to `totals`, in four rows of two that lie `totalsStride` apart.
 */
export function addTile<T>(
  totals: usize,
  totalsStride: usize,
  four: usize,
  two: usize,
  stride: usize,
  bytes: usize,
): void {
  let a0 = f64x2.splat(0);
  let a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0; // prettier-ignore
  for (let at: usize = 0; at < bytes; at += 16) {
    const first = v128.load(two + at);
    const second = v128.load(two + stride + at);
    let left = v128.load(four + at);
    a0 = Simd.addProduct<T>(a0, left, first);
    a1 = Simd.addProduct<T>(a1, left, second);
    left = v128.load(four + stride + at);
    b0 = Simd.addProduct<T>(b0, left, first);
    b1 = Simd.addProduct<T>(b1, left, second);
    left = v128.load(four + 2 * stride + at);
    c0 = Simd.addProduct<T>(c0, left, first);
    c1 = Simd.addProduct<T>(c1, left, second);
    left = v128.load(four + 3 * stride + at);
    d0 = Simd.addProduct<T>(d0, left, first);
    d1 = Simd.addProduct<T>(d1, left, second);
  }
  Simd.addPair<T>(totals, a0, a1);
  Simd.addPair<T>(totals + totalsStride, b0, b1);
  Simd.addPair<T>(totals + 2 * totalsStride, c0, c1);
  Simd.addPair<T>(totals + 3 * totalsStride, d0, d1);
}

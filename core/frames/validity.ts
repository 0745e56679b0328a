import { instantiate } from '../base/kernel';
import type { Kernels } from '../base/kernel-exports';
import { MISSING, type Column } from './frame';

export interface Validity {
  /** A set bit for each value that is there, as both Arrow and DuckDB keep it. Padded to 8 bytes. */
  bits: Uint8Array<ArrayBuffer>;
  missing: number;
  /** Of the values that are there. With none, `low` is above `high`. */
  low: number;
  high: number;
}

type Kernel = Kernels['survey'];

// The kernel's one page of memory holds a run of values, then their bits, then four lows and four highs.
const RUN = 8192;
const [BITS_AT, ENDS_AT] = [4 * RUN, 5 * RUN];

let kernel: Kernel | undefined;

export function validityOf({ type, values }: Column): Validity {
  if (!kernel) (kernel = instantiate('survey')).memory.grow(1);
  const { buffer } = kernel.memory;
  const page = type === 'number' ? new Float32Array(buffer) : new Int32Array(buffer);
  const blank = { number: NaN, integer: MISSING, factor: -1 }[type];
  const validity = {
    bits: new Uint8Array(8 * Math.ceil(values.length / 64)),
    missing: 0,
    low: Infinity,
    high: -Infinity,
  };
  for (let from = 0; from < values.length; from += RUN) {
    const run = values.subarray(from, from + RUN);
    const bytes = Math.ceil(run.length / 8);
    page.set(run);
    page.fill(blank, run.length, 8 * bytes);
    const missing =
      type === 'number'
        ? kernel.surveyNumbers(0, bytes, BITS_AT, ENDS_AT)
        : kernel.surveyIntegers(0, bytes, BITS_AT, ENDS_AT, blank);
    validity.bits.set(new Uint8Array(buffer, BITS_AT, bytes), from / 8);
    validity.missing += missing - (8 * bytes - run.length);
    for (let lane = ENDS_AT / 4; lane < ENDS_AT / 4 + 4; lane++) {
      validity.low = Math.min(validity.low, page[lane]);
      validity.high = Math.max(validity.high, page[lane + 4]);
    }
  }
  return validity;
}

/** The lowest and highest of the first integers, which shows at little cost whether a row needs looking at. */
export function spanOf(values: Int32Array, rows = values.length): Pick<Validity, 'low' | 'high'> {
  const { low, high, missing } = validityOf({ type: 'integer', values: values.subarray(0, rows) });
  return { low: missing ? MISSING : low, high };
}

/** Writes `blank` over each value whose bit is clear. */
export function blankOut(values: { length: number; [row: number]: number }, bits: Uint8Array, blank: number): void {
  for (let byte = 0; byte * 8 < values.length; byte++) {
    for (let clear = ~bits[byte] & 255; clear; clear &= clear - 1) {
      const row = byte * 8 + 31 - Math.clz32(clear & -clear);
      if (row < values.length) values[row] = blank;
    }
  }
}

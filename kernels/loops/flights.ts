// What reading does for every flight.
import { At, MISSING } from './arrays';

/** A flight that was cancelled or diverted has no outcome or delay. Any other's outcome is the stated one, or else its delay's. */
export function settleOutcomes(
  outcomes: usize,
  delays: usize,
  cancelled: usize,
  diverted: usize,
  rows: usize,
  lateMinutes: i32,
): void {
  const missing = i32x4.splat(MISSING);
  const one = i32x4.splat(1);
  for (let at: usize = 0; at < 4 * rows; at += 16) {
    const absent = v128.or(i32x4.eq(v128.load(cancelled + at), one), i32x4.eq(v128.load(diverted + at), one));
    const delay = v128.bitselect(missing, v128.load(delays + at), absent);
    const stated = v128.bitselect(missing, v128.load(outcomes + at), absent);
    const isLate = v128.and(i32x4.ge_s(delay, i32x4.splat(lateMinutes)), one);
    const derived = v128.bitselect(missing, isLate, i32x4.eq(delay, missing));
    v128.store(outcomes + at, v128.bitselect(derived, stated, i32x4.eq(stated, missing)));
    v128.store(delays + at, delay);
  }
}

/** Lists the rows whose code is negative or has a zero byte in `marked`, and returns their number. */
export function listUnmarked(list: usize, codes: usize, rows: usize, marked: usize): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const code = At.get<i32>(codes, row);
    if (code < 0 || !At.get<u8>(marked, code)) At.set<u32>(list, count++, <u32>row);
  }
  return count;
}

function note(found: usize, length: usize, place: i32, pair: usize): usize {
  At.set<i32>(found, length, place);
  store<u64>(found + 4 * length, load<u64>(pair), 4);
  store<i32>(pair, 0, 4);
  return length + 3;
}

/**
 * Counts flights by place, which is an airport's id, or for one without, `idCount` plus its code. Writes each count as
 * place, code and flights, in several parts if an id has several codes, and returns how many numbers that is.
 * `pairs` has 8 zeroed bytes for each of the `places`.
 */
export function countAirports(
  found: usize,
  pairs: usize,
  places: i32,
  ids: usize,
  codes: usize,
  rows: usize,
  idCount: i32,
): usize {
  let length: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const id = At.get<i32>(ids, row);
    const code = At.get<i32>(codes, row);
    const place = id < 0 ? idCount + code : id;
    const pair = pairs + 8 * place;
    if (load<i32>(pair) != code && load<i32>(pair, 4)) length = note(found, length, place, pair);
    store<i32>(pair, code);
    At.add<i32>(pair, 1, 1);
  }
  for (let place = 0; place < places; place++) {
    if (load<i32>(pairs + 8 * place, 4)) length = note(found, length, place, pairs + 8 * place);
  }
  return length;
}

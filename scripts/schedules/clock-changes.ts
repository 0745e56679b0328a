// Temporal never fires at a time that the clocks skip, and fires twice at one that they repeat.
import { IANAZone } from 'luxon';
import type { Calendar } from './cron';
import { DAY_MS, wallTimesWithin } from './wall-times';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
/** No zone changes its clocks twice within this. */
const STRIDE_MS = 7 * DAY_MS;

export interface Corrections {
  /** Wall times at which not to fire. */
  skipped: number[];
  /** Instants at which to fire. */
  added: number[];
}

/** The instant of each change, and the zone's offsets around it. */
function* changesOf(
  timeZone: string,
  from: number,
  to: number,
): Generator<{ at: number; before: number; after: number }> {
  const zone = IANAZone.create(timeZone);
  const offsetAt = (instant: number): number => zone.offset(instant) * MINUTE_MS;
  for (let start = from, before = offsetAt(from); start < to; start += STRIDE_MS) {
    const after = offsetAt(start + STRIDE_MS);
    if (after === before) continue;
    let [early, late] = [start / MINUTE_MS, (start + STRIDE_MS) / MINUTE_MS];
    while (late - early > 1) {
      const middle = Math.floor((early + late) / 2);
      if (offsetAt(middle * MINUTE_MS) === before) early = middle;
      else late = middle;
    }
    yield { at: late * MINUTE_MS, before, after };
    before = after;
  }
}

/** Where the clocks go back half an hour, as on Lord Howe, Temporal still repeats a whole one, at times that nobody named. */
function echoesOf(calendars: Calendar[], wallTime: number, shift: number): number[] {
  const named = wallTimesWithin(calendars, wallTime - HOUR_MS, wallTime + HOUR_MS);
  const echoes = named.filter((time) => time < wallTime).flatMap((time) => [time + HOUR_MS - shift, time + HOUR_MS]);
  return echoes.filter((time) => !named.includes(time));
}

/**
 * What makes a schedule fire once on each day of a change, when it would have if the clocks had not changed yet.
 * One that fires in every hour, or more than once in the repeated hour, goes by the time that passes, and needs nothing.
 */
export function correctionsOf(calendars: Calendar[], timeZone: string, from: number, to: number): Corrections {
  const corrections: Corrections = { skipped: [], added: [] };
  if (calendars[0].hour.length === 24) return corrections;
  for (const { at, before, after } of changesOf(timeZone, from, to)) {
    const times = wallTimesWithin(calendars, at + Math.min(before, after), at + Math.max(before, after));
    if (after > before && times.length) corrections.added.push(times[0] - before);
    if (after < before && times.length === 1) {
      corrections.skipped.push(times[0]);
      // Skipping goes by the wall time, so it takes out the first pass too, but not the second after that.
      corrections.added.push(times[0] - before + 1000);
    }
    if (after < before && before - after < HOUR_MS)
      corrections.skipped.push(...echoesOf(calendars, at + before, before - after));
  }
  return corrections;
}

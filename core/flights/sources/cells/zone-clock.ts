import { Info } from 'luxon';
import { DAY_MINUTES } from './clock';
import type { Zone } from './zones';

/** Clocks change on the quarter hour. */
const STEP = 15;

/** One zone's offsets in minutes, for times of any day in any order. It asks luxon once a day, but when they change. */
export class ZoneClock {
  private static readonly all = new Map<Zone, ZoneClock>();
  private readonly known = new Map<number, number>();
  private readonly zone;

  private constructor(name: Zone) {
    this.zone = Info.normalizeZone(name);
  }

  static of(zone: Zone): ZoneClock {
    return this.all.get(zone) ?? this.all.set(zone, new ZoneClock(zone)).get(zone)!;
  }

  /** At a minute since 1970 in UTC. */
  offsetAt(minute: number): number {
    const start = Math.floor(minute / DAY_MINUTES) * DAY_MINUTES;
    const offset = this.ask(start);
    return offset === this.ask(start + DAY_MINUTES) ? offset : this.ask(Math.floor(minute / STEP) * STEP);
  }

  /** The offsets that a time on the wall clock may have: two when the clocks go back, the earlier instant's first. */
  offsetsOf(wall: number): number[] {
    const around = [this.offsetAt(wall - DAY_MINUTES), this.offsetAt(wall + DAY_MINUTES)];
    if (around[0] === around[1]) return around;
    const valid = around.filter((offset) => this.offsetAt(wall - offset) === offset);
    return valid.length ? valid : [around[0]];
  }

  private ask(minute: number): number {
    return this.known.get(minute) ?? this.known.set(minute, this.zone.offset(minute * 60_000)).get(minute)!;
  }
}

/** Of the two offsets that an abbreviation may mean, the one that the first of these clocks to know either has then. */
export function offsetMeant(
  offsets: [usual: number, other: number],
  wall: number,
  clocks: (ZoneClock | undefined)[],
): number {
  return (
    clocks.flatMap((clock) => clock?.offsetsOf(wall) ?? []).find((offset) => offsets.includes(offset)) ?? offsets[0]
  );
}

import { Info } from 'luxon';
import { kept } from '../../../base/kept';
import { meaningsOf } from './abbreviations';
import { DAY_MINUTES } from './clock';
import type { Zone } from './zones';

/** Clocks change on the quarter hour. */
const STEP = 15;

/** One zone's offsets in minutes, for times of any day in any order. It asks luxon once a day, but when they change. */
export class ZoneClock {
  private static readonly all = new Map<Zone, ZoneClock>();
  private readonly known = new Map<number, number>();
  private readonly meanings = new Map<number, number[]>();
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

  /** The offset that an ambiguous abbreviation has in this zone, if any. A zone that is only an offset goes by that. */
  meaningOf(ambiguity: number): number | undefined {
    const { zone } = this;
    return kept(this.meanings, ambiguity, () =>
      meaningsOf(ambiguity)
        .meanings.filter(([hours, zones]) => (zone.isUniversal ? zone.offset(0) === 60 * hours : zones.test(zone.name)))
        .map(([hours]) => 60 * hours),
    )[0];
  }

  private ask(minute: number): number {
    return this.known.get(minute) ?? this.known.set(minute, this.zone.offset(minute * 60_000)).get(minute)!;
  }
}

/**
 * What an ambiguous abbreviation means on the first of these clocks to have it. With no clock it is the usual offset.
 * @returns Undefined if there are clocks, and none has it.
 */
export function offsetMeant(usual: number, ambiguity: number, clocks: (ZoneClock | undefined)[]): number | undefined {
  for (const clock of clocks) {
    const offset = clock?.meaningOf(ambiguity);
    if (offset !== undefined) return offset;
  }
  return clocks.some(Boolean) ? undefined : usual;
}

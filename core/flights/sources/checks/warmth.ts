// Does the temperature peak in the local afternoon? If not, the file's times are on another clock than we took.
import type { Day } from '../../../base/calendar';
import { groupBy } from '../../../base/collections';
import type { FactorColumn } from '../../../frames/frame';
import { codeOfCallSign } from '../../airports/call-signs';
import { catalogAirport } from '../../airports/catalog';
import { standardOffset } from '../../airports/clock';
import type { Lookups } from '../../airports/lookups';
import { positionOf } from '../../airports/roster';
import { DAY_MINUTES } from '../cells/clock';
import { LOCAL_STANDARD, UTC, parseZoneName, type Zone } from '../cells/zones';
import type { Batch } from '../table/records-reader';

/** The sample is a file's first stations, on the first of their days. */
const [MOST_STATIONS, MOST_STATION_DAYS] = [64, 2048];
/** A day counts if it has a temperature in each of so many equal parts. */
const PARTS = 8;
/** The hour at which the daily wave peaks. A wrong zone in America moves it by 4 or more. */
const USUAL_PEAK = 15;
/** By how many hours it may be early, and late. Western Alaska's clocks are 2 hours ahead of the sun. */
const [MOST_EARLY, MOST_LATE] = [3, 3.5];
/** A wave tells the time if it spans so many days, and its height is so many °C and so many times its standard error. */
const [LEAST_DAYS, LEAST_HEIGHT, LEAST_ERRORS] = [4, 1, 4];
/** Stations share their weather, so a day is worth no more than so many independent ones. */
const MOST_PER_DAY = 3;

const TURN = 2 * Math.PI;

/** Sums over a station's days of each day's wave, as a vector in °C that points at the time of its peak. */
type Waves = [station: string, days: number, x: number, y: number, squares: number];

export interface Warmth {
  /** What the file's times were taken to be in. */
  zone: Zone;
  from: Day;
  to: Day;
  stations: Waves[];
}

/** For each part of a day: the count of its reports, and the sums of their minutes and temperatures. */
type Parts = Float64Array;

function waveOf(parts: Parts): [x: number, y: number] | undefined {
  let [mean, x, y] = [0, 0, 0];
  for (let at = 0; at < parts.length; at += 3) mean += parts[at + 2] / parts[at] / PARTS;
  for (let at = 0; at < parts.length; at += 3) {
    const [angle, height] = [(TURN * parts[at + 1]) / parts[at] / DAY_MINUTES, parts[at + 2] / parts[at] - mean];
    x += (2 * height * Math.cos(angle)) / PARTS;
    y += (2 * height * Math.sin(angle)) / PARTS;
  }
  return Number.isNaN(mean) ? undefined : [x, y];
}

/** Samples a file's temperatures, whatever the order of its rows. */
export class WarmthTally {
  private readonly stations = new Map<number, { name: string; days: Map<Day, Parts> }>();
  private held = 0;

  add({ frame: { columns }, days }: Batch): void {
    const { values: codes, levels } = columns.Station as FactorColumn;
    const [minutes, degrees] = [columns.Minute.values, columns.DryBulbCelsius.values];
    let [code, day] = [-1, NaN];
    let parts: Parts | undefined;
    for (let row = 0; row < days.length; row++) {
      if (Number.isNaN(degrees[row])) continue;
      if (codes[row] !== code || days[row] !== day)
        parts = this.partsOf((code = codes[row]), (day = days[row]), levels);
      if (!parts) continue;
      const minute = minutes[row] - day * DAY_MINUTES;
      const at = 3 * Math.floor((PARTS * minute) / DAY_MINUTES);
      parts[at]++;
      parts[at + 1] += minute;
      parts[at + 2] += degrees[row];
    }
  }

  summary(zone: Zone): Warmth | undefined {
    let [from, to] = [Infinity, -Infinity];
    const stations = [...this.stations.values()].flatMap(({ name, days }): Waves[] => {
      let [count, x, y, squares] = [0, 0, 0, 0];
      for (const [day, parts] of days) {
        const wave = waveOf(parts);
        if (!wave) continue;
        [from, to] = [Math.min(from, day), Math.max(to, day)];
        [count, x, y, squares] = [count + 1, x + wave[0], y + wave[1], squares + wave[0] ** 2 + wave[1] ** 2];
      }
      const short = (sum: number): number => Number(sum.toFixed(1));
      return count ? [[name, count, short(x), short(y), short(squares)]] : [];
    });
    return stations.length ? { zone, from, to, stations } : undefined;
  }

  private partsOf(code: number, day: Day, names: readonly string[]): Parts | undefined {
    const { stations } = this;
    if (stations.size < MOST_STATIONS && !stations.has(code))
      stations.set(code, { name: names[code], days: new Map() });
    const days = stations.get(code)?.days;
    if (days && this.held < MOST_STATION_DAYS && !days.has(day)) {
      days.set(day, new Float64Array(3 * PARTS));
      this.held++;
    }
    return days?.get(day);
  }
}

/** By how many hours a station's local time is ahead of UTC: by the sun, or else by its zone. */
function hoursAhead(id: string, day: Day, lookups: Lookups): number | undefined {
  const { longitude, callSign, offset } = lookups.station(id);
  const [entry] = lookups.mapByStation.get(id) ?? [];
  const east =
    longitude ??
    (entry && positionOf(entry, lookups)?.longitude) ??
    catalogAirport(codeOfCallSign(callSign ?? id))?.longitude;
  if (east !== undefined) return east / 15;
  const zone = entry?.zone && parseZoneName(entry.zone);
  return offset ?? entry?.offset ?? (zone ? standardOffset(zone, day) / 60 : undefined);
}

type Sampled = { name: string; layout: string; warmth: Warmth };

/** By how many hours these files' warmest time is after the usual one. Undefined if they can't tell. */
function hoursLate(files: readonly Sampled[], lookups: Lookups): number | undefined {
  let [count, x, y, squares, first, last] = [0, 0, 0, 0, Infinity, -Infinity];
  for (const { zone, from, to, stations } of files.map(({ warmth }) => warmth)) {
    [first, last] = [Math.min(first, from), Math.max(last, to)];
    for (const [station, days, ownX, ownY, ownSquares] of stations) {
      const ahead = zone === LOCAL_STANDARD ? 0 : hoursAhead(station, from, lookups);
      if (ahead === undefined) continue;
      const angle = (TURN * (ahead - USUAL_PEAK)) / 24;
      x += ownX * Math.cos(angle) - ownY * Math.sin(angle);
      y += ownX * Math.sin(angle) + ownY * Math.cos(angle);
      [count, squares] = [count + days, squares + ownSquares];
    }
  }
  const [days, height] = [Math.min(count, last - first + 1), Math.hypot(x, y) / count];
  const error = Math.sqrt(Math.max(0, squares / count - height ** 2) / (Math.min(count, MOST_PER_DAY * days) - 1));
  const tells = days >= LEAST_DAYS && height >= Math.max(LEAST_HEIGHT, LEAST_ERRORS * error);
  return tells ? (24 * Math.atan2(y, x)) / TURN : undefined;
}

function causeOf(zone: Zone, late: boolean): string {
  if (zone === UTC && !late)
    return 'are probably local: set weather-zone to local, or to the zone that they are in, such as America/Chicago';
  if (zone !== UTC && late) return 'are probably in UTC: if so, set weather-zone to UTC';
  return 'are probably in another zone, or were converted twice: set weather-zone to the zone or offset that they are in';
}

/** The files whose days are warmest at the wrong time. Those too short to tell are judged with the others of their layout. */
export function wrongClocks(files: readonly Sampled[], lookups: Lookups): { name: string; text: string }[] {
  const alone = files.map((file) => ({ file, late: hoursLate([file], lookups) }));
  const short = groupBy(alone, ({ file, late }) =>
    late === undefined ? `${file.layout} ${file.warmth.zone}` : undefined,
  );
  const together = [...short.values()].flatMap((group) => {
    const late = hoursLate(
      group.map(({ file }) => file),
      lookups,
    );
    return group.map(({ file }) => ({ file, late }));
  });
  const wrong = [...alone, ...together].flatMap(({ file, late = 0 }) =>
    late < -MOST_EARLY || late > MOST_LATE ? { file, late } : [],
  );
  // Files with the same fault get the same words, so that a run says them once.
  return [...groupBy(wrong, ({ file, late }) => `${file.warmth.zone} ${late > 0}`).values()].flatMap((group) => {
    const late = Math.round(group.reduce((sum, each) => sum + each.late, 0) / group.length);
    const { zone } = group[0].file.warmth;
    const text =
      `The temperature peaks at about ${String((USUAL_PEAK + late) % 24).padStart(2, '0')}:00 local time, ` +
      `${Math.abs(late)} hours ${late > 0 ? 'after' : 'before'} its usual time in the afternoon, so flights would get weather ` +
      `${late > 0 ? 'that is hours old' : 'from the future'}. The times were taken as ` +
      `${zone === LOCAL_STANDARD ? 'local standard time' : zone}, and ${causeOf(zone, late > 0)}. A mapping can give one file its own zone.`;
    return group.map(({ file }) => ({ name: file.name, text }));
  });
}

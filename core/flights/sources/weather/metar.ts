// Aviation weather reports as they are sent, by the Federal Meteorological Handbook No. 1, with ICAO's metric groups.
import { isoDate } from '../../../base/calendar';
import { DAY_MINUTES } from '../cells/clock';
import type { Parse } from '../cells/numbers';
import { NO_CEILING } from '../records/records';
import { ceilingOf, isUnreported, mentions, type Phenomenon } from './codes';
import type { ReportColumns } from './columns';
import type { Reading, Reports } from './layout';
import { TRACE, fromHectopascals, fromKnots, fromMetresPerSecond, milesFromMetres } from './units';

/** What was observed: after the station and the time, and before any remarks or forecast. */
const bodyOf = (text: string): string =>
  `${text.replace(/^.*?\b\d{6}Z/, '').replace(/( (RMK|TEMPO|BECMG|NOSIG)\b.*|=)$/, '')} `;
const remarksOf = (text: string): string => `${/ RMK( .*?)=?$/.exec(text)?.[1] ?? ''} `;

function wind(text: string, gust: boolean): number {
  const [, mean, peak = 0, unit] = / (?:\d{3}|VRB|\/{3})(\d{2,3})(?:G(\d{2,3}))?(KT|MPS) /.exec(bodyOf(text)) ?? [];
  return unit ? (unit === 'KT' ? fromKnots : fromMetresPerSecond)(Number(gust ? peak : mean)) : NaN;
}

function visibility(text: string): number {
  const body = bodyOf(text);
  const miles = / [MP]?(?:(\d+)|(?:(\d) )?(\d)\/(\d\d?))SM /.exec(body);
  if (miles) return miles[1] ? Number(miles[1]) : Number(miles[2] ?? 0) + Number(miles[3]) / Number(miles[4]);
  return milesFromMetres(body.includes(' CAVOK ') ? 10_000 : Number(/ (\d{4})(?:NDV)? /.exec(body)?.[1]));
}

/** The remarks give tenths of a degree, where the body gives whole ones. */
function degrees(text: string, which: 1 | 2): number {
  const tenths = / T([01]\d{3})([01]\d{3})? /.exec(remarksOf(text))?.[which];
  if (tenths) return Number(tenths.slice(1)) / (tenths[0] === '1' ? -10 : 10);
  return Number(/ (M?\d\d)\/(M?\d\d)?\/* /.exec(bodyOf(text))?.[which]?.replace('M', '-'));
}

function altimeter(text: string): number {
  const [, unit, value] = / ([AQ])(\d{4}) /.exec(bodyOf(text)) ?? [];
  return unit === 'Q' ? fromHectopascals(Number(value)) : Number(value) / 100;
}

function rain(text: string): number {
  const remarks = remarksOf(text);
  const hundredths = / P(\d{4}) /.exec(remarks)?.[1];
  // Only a station with a gauge that works leaves the group out for no rain.
  if (hundredths === undefined) return / A[O0][12]A? /.test(remarks) && !remarks.includes(' PNO ') ? 0 : NaN;
  return Number(hundredths) / 100 || TRACE;
}

const weather =
  (phenomenon: Phenomenon): Parse =>
  (text) =>
    mentions(phenomenon)(bodyOf(text).replace(/ RE\w+/g, ''));

const GROUPS: Partial<Record<Reading, Parse>> = {
  Visibility: visibility,
  DryBulbCelsius: (text) => degrees(text, 1),
  DewPointCelsius: (text) => degrees(text, 2),
  WindSpeed: (text) => wind(text, false),
  Altimeter: altimeter,
  Gust: (text) => wind(text, true),
  Rain: rain,
  Ceiling: (text) => (text.includes(' CAVOK') ? NO_CEILING : ceilingOf(100)(bodyOf(text))),
  Thunder: weather('Thunder'),
  Snow: weather('Snow'),
};

/** A file's readings, with those that it has no column for taken from its METARs, if it has any, or derived. */
export function completed(columns: ReportColumns, given: Reports['readings'], metarAt?: number): Reports['readings'] {
  const readings = { ...given };
  for (const [reading, parse] of metarAt === undefined ? [] : Object.entries(GROUPS)) {
    readings[reading as Reading] ??= columns.coded(metarAt!, (text) => (isUnreported(text) ? NaN : parse(text)));
  }
  readings.RelativeHumidity ??= columns.humidity(readings.DryBulbCelsius, readings.DewPointCelsius);
  return readings;
}

/** A METAR's day of the month and time in UTC, as minutes from the start of a day 0. */
export function stampOf(text: string): number {
  const [, date, hour, minute] = /\b([0-3]\d)([0-2]\d)([0-5]\d)Z\b/.exec(text) ?? [];
  return Number(date) * DAY_MINUTES + Number(hour) * 60 + Number(minute);
}

/** The minutes by which a METAR's own time is after the one that it is filed under. NaN unless a zone explains them. */
export function stampAhead(stamp: number, filed: number): number {
  if (Number.isNaN(stamp + filed)) return NaN;
  const within = (stamp - (filed % DAY_MINUTES) + DAY_MINUTES) % DAY_MINUTES;
  const dateAt = (ahead: number): number => Number(isoDate(Math.floor((filed + ahead) / DAY_MINUTES)).slice(-2));
  const fits = (ahead: number): boolean =>
    Math.abs(ahead) <= 14 * 60 && ahead % 15 === 0 && dateAt(ahead) === Math.floor(stamp / DAY_MINUTES);
  return [within, within - DAY_MINUTES].find(fits) ?? NaN;
}

// When reports were made. What a time says of itself counts first, then what its file says, then the user, then the layout.
import { InputError } from '../../../base/errors';
import { DAY_MINUTES } from '../cells/clock';
import { parseMoment, parseTime } from '../cells/dates';
import { required, wholeBetween } from '../cells/numbers';
import { clockSpelling } from '../cells/time-spellings';
import { LOCAL_STANDARD, UTC, type Zone } from '../cells/zones';
import type { Factor } from '../table/columns';
import { dateParser } from '../table/date-order';
import { daysFromParts } from '../table/date-parts';
import { dayBegun, holdsMidnights } from '../table/midnights';
import { overrulingOffset } from '../table/stated-zone';
import { sampleOf, type Table } from '../table/table';
import { refuseWholeHours } from '../table/whole-hours';
import type { ReportColumns } from './columns';
import type { TimeColumns, Timing } from './layout';

/** Taken as made at midnight, a day's reports would be known before they were made. */
function noTimeOfDay(table: Table, evidence: string): InputError {
  const remedy = 'Give the file as it was downloaded, or save it with its times.';
  return new InputError(`${evidence}, without the time of day.`, remedy, { file: table.name });
}

async function onClock(columns: ReportColumns, station: Factor, minute: Float64Array, zone: Zone): Promise<Timing> {
  if (zone === UTC || zone === LOCAL_STANDARD) return { minute, clock: zone === UTC ? 'utc' : 'local standard' };
  const { fromWallClock } = await import('./wall-clock');
  return { minute: fromWallClock(columns, zone, station, minute), clock: 'utc', zone };
}

/** From one column with the date and the time. A file's times are all instants or all in `zone`, unless that is UTC. */
async function fromMoments(columns: ReportColumns, station: Factor, column: number, zone: Zone): Promise<Timing> {
  const { table, settings } = columns;
  const sample = sampleOf(table, column);
  if (
    sample.length &&
    sample.every(
      (text) => /^[^:]{0,10}$/.test(text) && parseMoment(text)?.minutes === 0 && parseMoment(text)?.offset !== 0,
    )
  ) {
    throw noTimeOfDay(table, `${table.header.names[column]} has dates such as ${sample[0]}`);
  }
  const hints = { month: table.header.find('Month'), date: table.header.find('Day') };
  const parse = await dateParser(table, column, settings.dateOrder, hints);
  const instants =
    zone !== UTC && 2 * sample.filter((text) => parse(text)?.offset !== undefined).length > sample.length;
  const minute = columns.numbers(column, (text) => {
    const moment = parse(text);
    if (!moment || (zone !== UTC && instants !== (moment.offset !== undefined))) return undefined;
    return moment.day * DAY_MINUTES + moment.minutes - (moment.offset ?? 0);
  });
  if (overrulingOffset(table, [column], settings.zone) !== undefined || sample.some((text) => parse(text)?.ambiguity))
    (await import('./wall-clock')).settleOffsets(columns, station, column, parse, minute);
  return onClock(columns, station, minute, instants ? UTC : zone);
}

async function daysIn(columns: ReportColumns, { date, year, month, day, time }: TimeColumns): Promise<Int32Array> {
  if (date === undefined) return daysFromParts(columns, [year!, month!, day!]);
  const parse = await dateParser(columns.table, date, columns.settings.dateOrder);
  const midnights = holdsMidnights(columns.table, date, time);
  return columns.integers(date, (text) => {
    const moment = parse(text);
    return moment && (midnights ? dayBegun(moment.day, moment) : moment.day);
  });
}

/** @param zone That of the times which don't say their own. */
export async function timingOf(columns: ReportColumns, station: Factor, at: TimeColumns, zone: Zone): Promise<Timing> {
  const spelt = [at.date, at.time].flatMap((column) => column ?? []);
  const { ignoreOffsets } = columns.settings;
  columns.respell(
    new Map(spelt.map((column) => [column, clockSpelling(sampleOf(columns.table, column), ignoreOffsets)])),
  );
  const { table, number } = columns;
  const times = at.time === undefined ? [] : sampleOf(table, at.time);
  if (at.time === undefined && at.hour === undefined) return fromMoments(columns, station, at.date!, zone);
  if (times.some((text) => text.length > 9 && parseMoment(text)) || (at.date ?? at.year) === undefined) {
    return fromMoments(columns, station, at.time!, zone);
  }
  const days = await daysIn(columns, at);
  if (at.time === undefined) {
    const hours = columns.numbers(at.hour!, required(wholeBetween(number, 0, 24)));
    const minutes =
      at.minute === undefined ? undefined : columns.numbers(at.minute, required(wholeBetween(number, 0, 59)));
    const minute = columns.derive((row) => days[row] * DAY_MINUTES + hours[row] * 60 + (minutes?.[row] ?? 0));
    return onClock(columns, station, minute, zone);
  }
  await refuseWholeHours(table, at.time, 4);
  const instants = times.some((text) => parseTime(text)?.offset !== undefined);
  const instant = (text: string): number | undefined => {
    const time = parseTime(text);
    return time?.offset === undefined ? undefined : time.minutes - time.offset;
  };
  const ofDay = columns.numbers(at.time, instants ? instant : required(columns.clock));
  const minute = columns.derive((row) => days[row] * DAY_MINUTES + ofDay[row]);
  return onClock(columns, station, minute, instants ? UTC : zone);
}

/** The same, so many minutes later. */
export const later = (columns: ReportColumns, timing: Timing, minutes: number): Timing => ({
  ...timing,
  minute: columns.derive((row) => timing.minute[row] + minutes),
});

/**
 * Watches for reports that all lost their time of day, in whatever zone that midnight was.
 * @returns The check to make when the file has been read.
 */
export function watchMidnights(columns: ReportColumns, station: Factor, minute: Float64Array): () => void {
  const [previous, times] = [[] as number[], new Set<number>()];
  let [varied, followers, repeats] = [false, 0, 0];
  columns.each((rows) => {
    for (let row = 0; row < rows && !varied; row++) {
      if (columns.dropped.has(row)) continue;
      const code = station.values[row];
      // Stations in several zones have several midnights, and summer time moves each by an hour.
      const moved = Math.abs(minute[row] - previous[code]) % DAY_MINUTES;
      times.add(minute[row] % DAY_MINUTES);
      varied =
        minute[row] % 30 !== 0 || (moved > 60 && moved < DAY_MINUTES - 60) || times.size > 2 * (previous.length + 1);
      followers += Number(code in previous);
      repeats += Number(minute[row] === previous[code]);
      previous[code] = minute[row];
    }
  });
  return () => {
    const atMidnight = times.size === 1 && times.has(0);
    if (varied || followers < 2 || !(atMidnight || 2 * repeats > followers + 1)) return;
    throw noTimeOfDay(columns.table, "Each day's reports all have the same time, so they are dates");
  };
}

import { dayOf, type Day } from '../../../base/calendar';
import { abbreviated } from './abbreviations';
import { DAY_MINUTES, parseTimeOfDay } from './clock';

export type DateOrder = 'mdy' | 'dmy';

/** A date and perhaps a time, as far as the text alone can say. */
export interface Moment {
  /** The day if the month comes first, and if the day does. They are the same where the spelling leaves no doubt. */
  mdy?: Day;
  dmy?: Day;
  /** The order that is always meant by this spelling, in practice. */
  usual?: DateOrder;
  /** As in 24-09-01, where the year too might come first. */
  yearInDoubt?: boolean;
  minutes: number;
  /** Minutes ahead of UTC, where the text says. */
  offset?: number;
  /** Set if its abbreviation has other meanings, as CST has in China. `offsetMeant` takes it. */
  ambiguity?: number;
  /** The IANA zone, where the text names one and no offset. */
  zone?: string;
}

export const [FIRST_YEAR, LAST_YEAR] = [1900, 2099];
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** The Day that spreadsheets number 0. */
const SERIAL_ZERO = -25_569;
/** Seconds since 1970, of 1986 to 2030, with any thousandths. From 19… on they could be yyyymmddhh. */
export const EPOCH = /^(1[0-8]\d{8}|[5-9]\d{8})(\d{3}){0,3}$/;
const TIME =
  /^(?:(.+?)[T\s,_]+(?:at )?)??(\d\d?:\d\d[\d:.,]*(?:\s?[ap]\.?\s?m(?![a-z]+\/)\.?)?)\s*(Z|UTC|GMT)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\s*[[(]?([A-Z]{3,4}|[A-Z]+(?:\/[\w-]+)+)?[\])]?$/i;

/** A time of day, what it says of its zone, and the text of any date before it. */
export type Time = Pick<Moment, 'minutes' | 'offset' | 'ambiguity' | 'zone'> & { date?: string };

export function parseTime(text: string): Time | undefined {
  const [, date, time, utc, sign, hours, past = '0', name] = (text.length <= 80 && TIME.exec(text)) || [];
  const minutes = time === undefined ? undefined : parseTimeOfDay(time);
  if (minutes === undefined || minutes > DAY_MINUTES) return undefined;
  if (sign) return { date, minutes, offset: Number(`${sign}1`) * (Number(hours) * 60 + Number(past)) };
  if (utc || !name) return { date, minutes, offset: utc ? 0 : undefined };
  if (name.includes('/')) return { date, minutes, zone: name };
  const meant = abbreviated(name.toUpperCase());
  return meant && { date, minutes, ...meant };
}

/** The day, if the calendar has it. */
export function realDay(year: number, month: number, date: number): Day | undefined {
  if (!(year >= FIRST_YEAR && year <= LAST_YEAR && month >= 1 && month <= 12 && date >= 1)) return undefined;
  const day = dayOf(year, month, date);
  return date <= 28 || day < dayOf(year, month + 1, 1) ? day : undefined;
}

let foreignMonths: string[][] | undefined;

function monthAbroad(start: string): number {
  foreignMonths ??= ['es', 'pt', 'fr', 'de', 'it'].map((language) => {
    const format = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
    return MONTHS.map((_, month) => format.format(Date.UTC(2000, month)).toLowerCase());
  });
  const found = new Set(
    foreignMonths.flatMap((names) => names.flatMap((name, at) => (name.startsWith(start) ? at : []))),
  );
  return found.size === 1 ? [...found][0] + 1 : 0;
}

/** 1 to 12, from its name or the first three letters or more: English, Spanish, Portuguese, French, German or Italian. */
export function monthNamed(name: string): number | undefined {
  const start = name.toLowerCase().replace(/\.$/, '');
  if (!/^\p{L}{3}/u.test(start)) return undefined;
  return MONTHS.findIndex((month) => month.startsWith(start)) + 1 || monthAbroad(start) || undefined;
}

const fullYear = (year: string): number => Number(year) + (year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900);
const certain = (day: Day | undefined, minutes = 0): Moment => ({ mdy: day, dmy: day, minutes });

function fromNumber(text: string): Moment | undefined {
  const compact = /^(\d{4})(\d\d)(\d\d)(?:T?([01]\d|2[0-4])([0-5]\d)(?:00)?Z?|[.,]0+)?$/.exec(text);
  if (compact) {
    const [year, month, date, hour, minute] = compact.slice(1).map((part = '0') => Number(part));
    return { ...certain(realDay(year, month, date), hour * 60 + minute), ...(text.endsWith('Z') && { offset: 0 }) };
  }
  const [, seconds] = EPOCH.exec(text) ?? [];
  if (seconds) {
    const minute = Math.ceil(Number(seconds) / 60);
    return { ...certain(Math.floor(minute / DAY_MINUTES), minute % DAY_MINUTES), offset: 0 };
  }
  if (!/^[2-6]\d{4}([.,]\d+)?$/.test(text)) return undefined;
  const serial = Math.round(Number(text.replace(',', '.')) * DAY_MINUTES);
  return certain(Math.floor(serial / DAY_MINUTES) + SERIAL_ZERO, serial % DAY_MINUTES);
}

function fromWords(text: string): Moment | undefined {
  const words = text
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/i, '')
    .replace(/^[\p{L}.-]+, (?=\d+\.? \p{L})/u, '')
    .replace(/(?<=\d)(st|nd|rd|th)\b( of)?| del?(?= )/gi, '')
    .match(/\d+|\p{L}+/gu);
  const numbers = words?.filter((word) => /\d/.test(word)) ?? [];
  const month = words?.length === 3 && numbers.length === 2 && words.map(monthNamed).find(Boolean);
  if (!month) return undefined;
  const [date, year] = numbers[0].length === 4 ? numbers.reverse() : numbers;
  return certain(realDay(fullYear(year), month, Number(date)));
}

function fromDate(text: string): Moment | undefined {
  const iso = /^(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)$/.exec(text);
  if (iso) return certain(realDay(Number(iso[1]), Number(iso[2]), Number(iso[3])));
  const parts = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text);
  if (!parts) return fromNumber(text) ?? fromWords(text);
  const [first, second, year] = [Number(parts[1]), Number(parts[3]), fullYear(parts[4])];
  const usual = parts[2] === '.' ? 'dmy' : undefined;
  const yearInDoubt = parts[2] === '-' && parts[4].length === 2;
  return { mdy: realDay(year, first, second), dmy: realDay(year, second, first), usual, yearInDoubt, minutes: 0 };
}

/** Reads a date, with or without a time, in the spellings of BTS, NOAA, R, pandas and spreadsheets. */
export function parseMoment(text: string): Moment | undefined {
  if (text.length > 80) return undefined;
  // A station's reports each have a time of their own, nearly always spelled like this.
  if (/^\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d(:00)?$/.test(text)) {
    const pair = (at: number): number => 10 * (text.charCodeAt(at) - 48) + text.charCodeAt(at + 1) - 48;
    const day = realDay(100 * pair(0) + pair(2), pair(5), pair(8));
    return day === undefined ? undefined : certain(day, 60 * pair(11) + pair(14));
  }
  const time = parseTime(text);
  if (!time && text.includes(':')) return undefined;
  const moment = fromDate(time ? (time.date ?? '') : text);
  if (!moment || (moment.mdy ?? moment.dmy) === undefined) return undefined;
  if (!time) return moment;
  // BTS's form writes every date like this.
  const usual = /^\d+\/\d+\/\d{4} 12:00:00 AM$/.test(text) ? 'mdy' : moment.usual;
  return {
    ...moment,
    usual,
    minutes: time.minutes,
    offset: time.offset,
    ambiguity: time.ambiguity,
    zone: time.zone,
  };
}

import { dayOf, type Day } from '../../../base/calendar';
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
  /** The IANA zone, where the text names one and no offset. */
  zone?: string;
}

export const [FIRST_YEAR, LAST_YEAR] = [1900, 2099];
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** The Day that spreadsheets number 0. */
const SERIAL_ZERO = -25_569;
const TIME =
  /^(?:(.+?)[T\s,_]+(?:at )?)??(\d\d?:\d\d[\d:.,]*(?:\s?[ap]\.?\s?m(?![a-z]+\/)\.?)?)\s*(Z|UTC|GMT)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\s*[[(]?([A-Z]{3,4}|[A-Z]+(?:\/[\w-]+)+)?[\])]?$/i;
/** Hours ahead of UTC, by the names that clocks have in the United States. */
const ABBREVIATIONS = new Map(
  Object.entries({
    UTC: 0,
    GMT: 0,
    AST: -4,
    EDT: -4,
    EST: -5,
    CDT: -5,
    CST: -6,
    MDT: -6,
    MST: -7,
    PDT: -7,
    PST: -8,
    AKDT: -8,
    AKST: -9,
    HST: -10,
  }),
);

/** A time of day, what it says of its zone, and the text of any date before it. */
export type Time = Pick<Moment, 'minutes' | 'offset' | 'zone'> & { date?: string };

export function parseTime(text: string): Time | undefined {
  const [, date, time, utc, sign, hours, past = '0', name] = (text.length <= 80 && TIME.exec(text)) || [];
  const minutes = time === undefined ? undefined : parseTimeOfDay(time);
  if (minutes === undefined || minutes > DAY_MINUTES) return undefined;
  if (sign) return { date, minutes, offset: Number(`${sign}1`) * (Number(hours) * 60 + Number(past)) };
  if (utc || !name) return { date, minutes, offset: utc ? 0 : undefined };
  if (name.includes('/')) return { date, minutes, zone: name };
  const ahead = ABBREVIATIONS.get(name.toUpperCase());
  return ahead === undefined ? undefined : { date, minutes, offset: 60 * ahead };
}

/** The day, if the calendar has it. */
export function realDay(year: number, month: number, date: number): Day | undefined {
  if (!(year >= FIRST_YEAR && year <= LAST_YEAR && month >= 1 && month <= 12 && date >= 1)) return undefined;
  const day = dayOf(year, month, date);
  return date <= 28 || day < dayOf(year, month + 1, 1) ? day : undefined;
}

/** 1 to 12, from an English name or its first three letters or more. */
export function monthNamed(name: string): number | undefined {
  const start = name.toLowerCase().replace(/\.$/, '');
  return (start.length > 2 && MONTHS.findIndex((month) => month.startsWith(start)) + 1) || undefined;
}

const fullYear = (year: string): number => Number(year) + (year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900);
const certain = (day: Day | undefined, minutes = 0): Moment => ({ mdy: day, dmy: day, minutes });

function fromNumber(text: string): Moment | undefined {
  const compact = /^(\d{4})(\d\d)(\d\d)(?:T?([01]\d|2[0-4])([0-5]\d)(?:00)?Z?|[.,]0+)?$/.exec(text);
  if (compact) {
    const [year, month, date, hour, minute] = compact.slice(1).map((part = '0') => Number(part));
    return { ...certain(realDay(year, month, date), hour * 60 + minute), ...(text.endsWith('Z') && { offset: 0 }) };
  }
  // Seconds or milliseconds since 1970, of 2001 to 2030. From 19… on they could be yyyymmddhh.
  if (/^1[0-8]\d{8}(\d{3})?$/.test(text)) {
    const minute = Math.ceil(Number(text.slice(0, 10)) / 60);
    return { ...certain(Math.floor(minute / DAY_MINUTES), minute % DAY_MINUTES), offset: 0 };
  }
  if (!/^[2-6]\d{4}([.,]\d+)?$/.test(text)) return undefined;
  const serial = Math.round(Number(text.replace(',', '.')) * DAY_MINUTES);
  return certain(Math.floor(serial / DAY_MINUTES) + SERIAL_ZERO, serial % DAY_MINUTES);
}

function fromWords(text: string): Moment | undefined {
  const words = text
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/i, '')
    .replace(/(?<=\d)(st|nd|rd|th)\b( of)?/i, '')
    .match(/\d+|[a-z]+/gi);
  const month = words?.map(monthNamed).find(Boolean);
  const numbers = words?.filter((word) => /\d/.test(word)) ?? [];
  if (words?.length !== 3 || !month || numbers.length !== 2) return undefined;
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
  return { ...moment, usual, minutes: time.minutes, offset: time.offset, zone: time.zone };
}

// Temporal's dialect of cron. It is read here because the server takes `MON#3` for every Monday, and checks a line only by applying it.
import { InputError, type Place } from '../../core/base/errors';

/** The values that each field allows, in order. Sunday is 0. Without `year`, any. */
export type Calendar = Record<Exclude<Field, 'year'>, number[]> & { year?: number[] };

/** `line` has all seven fields, with numbers in place of names. */
export type Cron = { calendars: Calendar[]; line: string } | { everyMs: number; offsetMs: number };

export const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER'.split(
  ' ',
);
export const WEEKDAYS = 'SUNDAY MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY'.split(' ');

const BOUNDS = {
  second: [0, 59],
  minute: [0, 59],
  hour: [0, 23],
  day: [1, 31],
  month: [1, 12],
  weekday: [0, 7],
  year: [2000, 2100],
};
type Field = keyof typeof BOUNDS;

const SHORTHANDS = new Map(
  Object.entries({
    '@yearly': '0 0 1 1 *',
    '@annually': '0 0 1 1 *',
    '@monthly': '0 0 1 * *',
    '@weekly': '0 0 * * 0',
    '@daily': '0 0 * * *',
    '@midnight': '0 0 * * *',
    '@hourly': '0 * * * *',
  }),
);
const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const REMEDY = 'Give minute, hour, day, month and weekday, such as "30 3 * * *".';

class CronError extends Error {}

const inNumbers = (text: string, names: string[], first: number, letters: number): string =>
  text.replace(/[a-z]+/gi, (word) => {
    const at = word.length < letters ? -1 : names.findIndex((name) => name.startsWith(word.toUpperCase()));
    return at < 0 ? word : String(first + at);
  });

function valuesOf(field: Field, text: string): number[] {
  const [low, high] = BOUNDS[field];
  const values = text.split(',').flatMap((item) => {
    const [match, from, to, step] = /^(?:\*|(\d+)(?:-(\d+))?)(?:\/(0*[1-9]\d*))?$/.exec(item) ?? [];
    if (!match) throw new CronError(`the ${field} ${JSON.stringify(item)} is no number, range or step`);
    const [first, last] = [Number(from ?? low), Number(to ?? (from && !step ? from : high))];
    if (first < low || Math.max(first, last) > high) throw new CronError(`the ${field} must be from ${low} to ${high}`);
    if (last < first) throw new CronError(`the ${field}'s range runs backwards`);
    const stride = Number(step ?? 1);
    return Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, at) => first + at * stride);
  });
  return [...new Set(values.map((value) => (field === 'weekday' ? value % 7 : value)))].sort((a, b) => a - b);
}

function calendarsOf(words: string[]): Cron {
  if (words.length < 5 || words.length > 7) throw new CronError('it needs five fields');
  const [second, minute, hour, day, monthNames, weekdayNames, year = '*'] =
    words.length === 7 ? words : ['0', ...words];
  const month = inNumbers(monthNames, MONTHS, 1, 3);
  // Sunday ends the range FRI-SUN.
  const weekday = inNumbers(weekdayNames, WEEKDAYS, 0, 2).replace(/([1-6])-0\b/g, '$1-7');
  const shared = {
    second: valuesOf('second', second),
    minute: valuesOf('minute', minute),
    hour: valuesOf('hour', hour),
    day: valuesOf('day', day),
    month: valuesOf('month', month),
    ...(year !== '*' && { year: valuesOf('year', year) }),
  };
  // The third Monday is the Monday from the 15th to the 21st.
  const calendars = (weekday.includes('#') ? weekday.split(',') : [weekday]).map((item) => {
    const [match, days, nth] = /^([^#]*)(?:#([1-5]))?$/.exec(item) ?? [];
    if (!match) throw new CronError('# takes a week from 1 to 5, as in MON#3');
    const day = shared.day.filter((date) => !nth || Math.ceil(date / 7) === Number(nth));
    return { ...shared, day, weekday: valuesOf('weekday', days) };
  });
  return { calendars, line: [second, minute, hour, day, month, weekday, year].join(' ') };
}

function millisecondsOf(text: string): number {
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?)(ms|[smhd])/g)];
  if (!text || parts.map(([part]) => part).join('') !== text)
    throw new CronError('@every takes a time such as 6h or 1h30m');
  return Math.round(parts.reduce((sum, [, amount, unit]) => sum + Number(amount) * UNIT_MS[unit], 0));
}

function intervalOf(text: string): Cron {
  const [, every, offset = '0s'] = /^([^/]*)(?:\/(.*))?$/.exec(text)!;
  const [everyMs, offsetMs] = [every, offset].map(millisecondsOf);
  if (everyMs < 1000 || offsetMs >= everyMs)
    throw new CronError('the time must be 1s or more, and longer than its offset');
  return { everyMs, offsetMs };
}

export function parseCron({ cron, timeZone, place }: { cron: string; timeZone: string; place?: Place }): Cron {
  // A `#` starts a comment, unless a number stands behind it.
  const words = cron
    .replace(/#(?!\d).*/, '')
    .trim()
    .split(/\s+/);
  try {
    const zone = /^(?:CRON_)?TZ=(.*)/.exec(words[0])?.[1];
    if (zone !== undefined && zone !== timeZone) throw new CronError('its zone belongs under time-zone');
    if (zone) words.shift();
    if (words[0] === '@every') return intervalOf(words.slice(1).join(' '));
    return calendarsOf(SHORTHANDS.get(words.join(' '))?.split(' ') ?? words.map((word) => (word === '?' ? '*' : word)));
  } catch (error) {
    if (!(error instanceof CronError)) throw error;
    throw new InputError(`schedule can't be ${JSON.stringify(cron)}: ${error.message}.`, REMEDY, place);
  }
}

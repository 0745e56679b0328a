import { digitsOf, isMissing } from './numbers';

export const DAY_MINUTES = 1440;

/** Minutes into the day of `9:05`, `09:05:00` or `9:05 PM`. Seconds round up, so that nothing seems known too early. */
export function parseTimeOfDay(text: string): number | undefined {
  const match = /^(\d\d?)[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\.?)?$/i.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds = '', half] = match;
  if (half && Number(hours) > 12) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return hour * 60 + Number(minutes) + Number(/[1-9]/.test(seconds));
}

/** Minutes into the day of hhmm, with or without its zeros, or of a time with colons. It may be past 2400. */
export function parseClock(text: string, decimalComma: boolean): number | undefined {
  const digits = digitsOf(text, decimalComma);
  if (digits === undefined) return isMissing(text) ? NaN : parseTimeOfDay(text);
  const hhmm = Number(digits);
  return hhmm % 100 < 60 && hhmm < 10_000 ? minutesOf(hhmm) : undefined;
}

/** As `parseClock`, but no later than 2400. */
export function parseClockOfDay(text: string, decimalComma: boolean): number | undefined {
  const minutes = parseClock(text, decimalComma);
  return minutes !== undefined && minutes > DAY_MINUTES ? undefined : minutes;
}

export const hhmmOf = (minutes: number): number => Math.floor(minutes / 60) * 100 + (minutes % 60);
export const minutesOf = (hhmm: number): number => Math.floor(hhmm / 100) * 60 + (hhmm % 100);

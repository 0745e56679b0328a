import { parseNumber } from './numbers';

/** The clock of a file's times: one of the three below, an IANA name, or a fixed offset such as `UTC-05:00`. */
export type Zone = string;

export const UTC = 'UTC';
/** Each airport's or station's wall clock, with its summer time. */
export const LOCAL = 'local';
/** Each station's clock without summer time, which NOAA's local products keep. */
export const LOCAL_STANDARD = 'local-standard';

export const ZONE_CHOICES = 'UTC, local, a zone such as America/New_York, or an offset such as -05:00';

/** Hours from UTC, as `-5`, `-5.0`, `-05:00` or `UTC-5`. */
export function parseOffset(text: string): number | undefined {
  const [hours, minutes = '0'] = text.replace(/^(UTC|GMT)(?=.)/i, '').split(':');
  const offset = (parseNumber(hours, true) ?? NaN) + (hours.startsWith('-') ? -1 : 1) * (Number(minutes) / 60);
  return offset >= -12 && offset <= 14 ? offset : undefined;
}

function askIntl(text: string): string | undefined {
  try {
    const known = new Intl.DateTimeFormat('en-US', { timeZone: text }).resolvedOptions().timeZone;
    // Intl may answer with another name of the zone, and takes abbreviations that mean little.
    return known.toLowerCase() === text.toLowerCase() ? known : text.includes('/') ? text : undefined;
  } catch {
    return undefined;
  }
}

const names = new Map<string, string | undefined>();

/** The zone's name as IANA spells it, whatever its letter case. */
export const parseZoneName = (text: string): string | undefined =>
  (names.has(text) ? names : names.set(text, askIntl(text))).get(text);

/** The zone that is always so many minutes ahead of UTC. */
export function fixedZone(minutes: number): Zone {
  const pair = (part: number): string => String(Math.abs(Math.trunc(part))).padStart(2, '0');
  return minutes ? `UTC${minutes < 0 ? '-' : '+'}${pair(minutes / 60)}:${pair(minutes % 60)}` : UTC;
}

export function parseZone(text: string): Zone | undefined {
  if (/^((Etc\/)?(UTC|GMT)|Z)$/i.test(text)) return UTC;
  if (/^local([ _-]standard)?$/i.test(text)) return text.length > LOCAL.length ? LOCAL_STANDARD : LOCAL;
  const hours = parseOffset(text);
  return hours === undefined ? parseZoneName(text) : fixedZone(Math.round(60 * hours));
}

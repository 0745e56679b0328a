import { parseDegrees, parseNumber } from '../../cells/numbers';

/** Hours from UTC, as `-5`, `-5.0`, `-05:00` or `UTC-5`. */
export function parseOffset(text: string): number | undefined {
  const [hours, minutes = '0'] = text.replace(/^(UTC|GMT)(?=.)/i, '').split(':');
  const offset = (parseNumber(hours, true) ?? NaN) + (hours.startsWith('-') ? -1 : 1) * (Number(minutes) / 60);
  return offset >= -12 && offset <= 14 ? offset : undefined;
}

export function positionOf(row: { latitude: string; longitude: string }): { latitude?: number; longitude?: number } {
  const [latitude, longitude] = [parseDegrees(row.latitude), parseDegrees(row.longitude)];
  return Math.abs(latitude) <= 90 && longitude ? { latitude, longitude } : {};
}

import { parseDegrees } from '../../cells/numbers';

export function positionOf(row: { latitude: string; longitude: string }): { latitude?: number; longitude?: number } {
  const [latitude, longitude] = [parseDegrees(row.latitude), parseDegrees(row.longitude)];
  return Math.abs(latitude) <= 90 && longitude ? { latitude, longitude } : {};
}

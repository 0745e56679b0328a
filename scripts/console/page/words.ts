import { type RunEntry, shownStatus } from '../../../core/engine/history/entry';

const relative = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });
const absolute = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });
const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

export const exactTime = (time: string): string => absolute.format(new Date(time));

export function nearTime(time: string): string {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const [unit, size] = UNITS.find(([, size]) => Math.abs(seconds) >= size) ?? [];
  if (!unit) return seconds > 5 ? 'within a minute' : 'just now';
  return unit === 'day' && Math.abs(seconds) > 14 * size
    ? time.slice(0, 10)
    : relative.format(Math.round(seconds / size), unit);
}

export function lengthOf(ms: number): string {
  const minutes = Math.floor(ms / 60_000);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${Math.floor(ms / 1000) % 60} s` : `${(ms / 1000).toFixed(ms < 10_000 ? 1 : 0)} s`;
}

export const stateOfRun = (run: RunEntry): string => (run.status === 'waiting' ? 'approval' : shownStatus(run));

export const paramsText = (params: Record<string, string | null> = {}): string =>
  Object.entries(params)
    .map(([name, value]) => `${name}=${value ?? '?'}`)
    .join(', ');

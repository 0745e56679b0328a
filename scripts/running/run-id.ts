import { randomBytes } from 'node:crypto';

/** A run's id, such as `delay-20240908T033000-4f2a`. */
export function newRunId(name: string): string {
  const time = new Date().toISOString().replace(/[-:]|\..*/g, '');
  return `${name}-${time}-${randomBytes(2).toString('hex')}`;
}

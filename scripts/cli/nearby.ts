import { isAbsolute, relative } from 'node:path';

/** A path as a person in the current folder would write it. */
export function nearby(path: string): string {
  const fromHere = isAbsolute(path) ? relative('.', path) : path;
  return fromHere.startsWith('..') ? path : fromHere;
}

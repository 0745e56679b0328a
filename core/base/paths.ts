import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';

// Tests load this file from the source tree, but threads and kernels exist only once built.
const above = resolve(__dirname, '../..');
const dist = basename(above) === 'dist' ? above : join(above, 'dist');

/** A file of the built package, such as `kernels/solver.wasm`. */
export function builtFile(path: string): string {
  return join(dist, path);
}

/** Our part of the user's cache folder. */
export function userCache(env = process.env): string {
  return resolve(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'crosswind');
}

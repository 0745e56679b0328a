import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../base/errors';
import { Glob, GLOB_START } from '../store/glob';
import { isWithin } from '../store/input-roots';
import { isUrl, resolvePattern } from '../store/pattern';
import type { StepSpec } from './graph-file';

/** A pattern's leading folders that have no wildcard, as an absolute path or a URL, and the glob below them. */
export function splitPattern(folder: string, pattern: string): { start: string; rest: string } {
  const names = pattern.split('/');
  const wild = names.findIndex((name) => GLOB_START.test(name));
  const fixed = wild < 0 ? names : names.slice(0, wild);
  const start = resolvePattern(folder, fixed.join('/') || (pattern.startsWith('/') ? '/' : '.'));
  return { start: start.replace(/(?<=.)\/+$/, ''), rest: names.slice(fixed.length).join('/') };
}

/** With links followed, as far as the path exists. */
export function realPathOf(path: string): string {
  if (isUrl(path)) return path.replace(/\/+$/, '');
  try {
    return realpathSync(path);
  } catch {
    return path === dirname(path) ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

/** Whether the pattern could name a file in `target`, or `target` holds where it starts. */
function overlaps(target: string, folder: string, pattern: string): boolean {
  const { start: written, rest } = splitPattern(folder, pattern);
  const start = realPathOf(written);
  if (isWithin(start, target, '/')) return true;
  if (!isWithin(target, start, '/')) return false;
  const below = target.slice(start.length).replace(/^\//, '');
  return !rest || new Glob(rest).mayLeadTo(below);
}

/** Publishing replaces a whole folder, so none may hold what the graph reads, another's files or the workspace. */
export function checkPublishing(steps: readonly StepSpec[], folder: string, workspace: string): void {
  const targetOf = (path: string): string => realPathOf(resolvePattern(folder, path));
  const nested = (a: string, b: string): boolean => isWithin(a, b, '/') || isWithin(b, a, '/');
  for (const { name, publish, place } of steps) {
    if (publish === undefined) continue;
    const target = targetOf(publish);
    const refuse = (what: string): never => {
      throw new InputError(
        `${name} can't publish to ${publish}, which overlaps ${what}.`,
        'Give it a folder of its own.',
        place,
      );
    };
    if (isWithin(realPathOf(folder), target, '/')) refuse("the graph file's folder");
    if (nested(target, realPathOf(workspace))) refuse('the workspace');
    for (const other of steps) {
      const read = [
        ...other.inputs,
        ...(other.use ? [other.use] : []),
        ...(other.forEach && 'glob' in other.forEach ? [other.forEach.glob] : []),
      ];
      const input = read.find((pattern) => overlaps(target, folder, pattern));
      if (input) refuse(`${input}, an input of ${other.name}`);
      if (other.name !== name && other.publish && nested(target, targetOf(other.publish)))
        refuse(`what ${other.name} publishes`);
    }
  }
}

import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../base/errors';
import { Glob, GLOB_START } from '../store/glob';
import { isWithin } from '../store/input-roots';
import { isUrl, resolvePattern } from '../store/pattern';
import type { StepSpec } from './graph-file';
import { fillGlob, fillPath, globOf, type Values, widened } from './templates';

/** A pattern's leading folders that have no wildcard, as an absolute path or a URL, and the glob below them. */
export function splitPattern(folder: string, pattern: string): { start: string; rest: string } {
  const names = pattern.split('/');
  const wild = names.findIndex((name) => GLOB_START.test(name));
  const fixed = wild < 0 ? names : names.slice(0, wild);
  const start = resolvePattern(folder, fixed.join('/') || (pattern.startsWith('/') ? '/' : '.'));
  return { start: start.replace(/(?<=.)\/+$/, ''), rest: names.slice(fixed.length).join('/') };
}

const LARGEST_SCRIPT = 2 ** 20;

/** The words of a command that may be paths. */
export const pathsIn = (command: string): string[] => [...new Set(command.match(/[\w/-]*[./][\w./-]+/g))];

/** The text of a file, if there is one and it is small enough to be a script. */
export function scriptAt(folder: string, path: string): string {
  try {
    const stats = statSync(resolve(folder, path));
    return stats.isFile() && stats.size <= LARGEST_SCRIPT ? readFileSync(resolve(folder, path), 'latin1') : '';
  } catch {
    return '';
  }
}

/** With links followed, as far as the path exists. */
export function realPathOf(path: string): string {
  if (isUrl(path)) return path.replace(/\/+$/, '');
  try {
    return realpathSync.native(path);
  } catch {
    return path === dirname(path) ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

/** A published folder with its parameters filled in and its links followed. `{date}` and `{label}` stay. */
function targetOf(publish: string, folder: string, params: Values): string {
  return realPathOf(resolvePattern(folder, fillPath(publish, params)));
}

/** Whether one of two published folders could be the other, or lie in it, for some date or label. */
function mayNest(a: string, b: string): boolean {
  const [ours, theirs] = [a.split('/'), b.split('/')];
  const fits = (name: string, template: string): boolean =>
    name === template || (/[{*]/.test(template) && new Glob(widened(template)).takes(name));
  return ours.slice(0, theirs.length).every((name, at) => fits(name, theirs[at]) || fits(theirs[at], name));
}

/** Whether a pattern, as `splitPattern` gives it, could match a file of a published folder. */
function reaches({ start, glob }: { start: string; glob?: Glob }, target: string): boolean {
  if (!mayNest(target, start)) return false;
  const below = target.split('/').slice(start.split('/').length).join('/');
  return !below || !glob || glob.mayLeadTo(below);
}

/** The same for two absolute globs. */
export function readsFrom(pattern: string, published: string): boolean {
  const { start, rest } = splitPattern('/', pattern);
  return reaches({ start: realPathOf(start), glob: rest ? new Glob(rest) : undefined }, realPathOf(published));
}

/** Publishing replaces a whole folder, so none may hold what the graph reads, another's files or the workspace. */
export function checkPublishing(steps: readonly StepSpec[], folder: string, workspace: string, params: Values): void {
  const publishers = steps.flatMap((spec) =>
    spec.publish === undefined ? [] : { ...spec, target: targetOf(spec.publish, folder, params) },
  );
  if (!publishers.length) return;
  const readers = new Map(
    steps.flatMap((spec) =>
      [...spec.inputs, spec.use, globOf(spec)].flatMap((pattern) =>
        pattern && !pattern.startsWith('!') ? [[pattern, spec.step] as const] : [],
      ),
    ),
  );
  const read = [...readers].map(([pattern, step]) => {
    const { start, rest } = splitPattern(folder, widened(fillGlob(pattern, params)));
    return { pattern, step, start: realPathOf(start), glob: rest ? new Glob(rest) : undefined };
  });
  const [home, space] = [realPathOf(folder), realPathOf(workspace)];
  for (const { step, publish, place, target } of publishers) {
    const refuse = (what: string): never => {
      throw new InputError(
        `${step} can't publish to ${publish}, which overlaps ${what}.`,
        'Give it a folder of its own.',
        place,
      );
    };
    if (
      mayNest(target, home) &&
      !isWithin(dirname(target), home, '/') &&
      target.split('/').length <= home.split('/').length
    )
      refuse("the graph file's folder");
    if (mayNest(target, space)) refuse('the workspace');
    const input = read.find((each) => reaches(each, target));
    if (input) refuse(`${input.pattern}, an input of ${input.step}`);
    const other = publishers.find((each) => each.step !== step && mayNest(target, each.target));
    if (other) refuse(`what ${other.step} publishes`);
  }
}

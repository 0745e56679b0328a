// The user's files that a step of a graph file reads.
import { statSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { InputError, MachineError, messageOf, nameOf } from '../../base/errors';
import type { WorkContext } from '../steps/step';
import { isUrl, resolvePattern } from '../store/pattern';
import { RESULT_LOST_CODE } from '../store/shelf';
import type { InputFile } from '../store/workspace';
import type { StepSpec } from './graph-file';
import { splitPattern } from './paths';

/** Python writes these beside the modules that a command imports. */
const BY_PRODUCT = /\/__pycache__\//;

/** An item of a `for-each`. Its path starts from the graph file's folder, which may differ from worker to worker. */
export type Item = InputFile & { label: string };

/** On this error the run plans the step again, a few times. */
export function changedUnderway(what: string, step: string): MachineError {
  const error = new MachineError(
    `${what} changed while ${step} ran, so its result was not kept.`,
    'Run again once nothing writes to it.',
  );
  return Object.assign(error, { code: RESULT_LOST_CODE });
}

const portable = (folder: string, path: string): string => (isUrl(path) ? path : relative(folder, path));

async function list(
  { workspace, signal }: WorkContext,
  folder: string,
  pattern: string,
  key: string,
  { place }: StepSpec,
): Promise<InputFile[]> {
  try {
    const files = await workspace.unconfined.inputs.list(resolvePattern(folder, pattern), key, signal);
    return files.filter(({ path }) => !BY_PRODUCT.test(path));
  } catch (error) {
    throw nameOf(error) === 'InputError' ? new InputError(messageOf(error), '', place) : error;
  }
}

/** The digest of each file of the step's `inputs`, by path. */
export async function digestsOfInputs(
  context: WorkContext,
  folder: string,
  spec: StepSpec,
): Promise<Record<string, string>> {
  const files = await Promise.all(spec.inputs.map((pattern) => list(context, folder, pattern, 'inputs', spec)));
  return Object.fromEntries(files.flat().map(({ path, digest }) => [portable(folder, path), digest]));
}

export async function itemsOf(context: WorkContext, folder: string, glob: string, spec: StepSpec): Promise<Item[]> {
  const { start } = splitPattern(folder, glob);
  return (await list(context, folder, glob, 'for-each', spec)).map((file) => {
    const label = file.path.slice(start.length).replace(/^\//, '') || basename(file.path);
    if (label.includes('\\'))
      throw new InputError("A part can't be named with a backslash.", 'Rename the file.', { file: file.path });
    return { ...file, path: portable(folder, file.path), label };
  });
}

/** Lends an item on this machine. */
export async function withItem<T>(
  context: WorkContext,
  folder: string,
  item: Item,
  step: string,
  use: (path: string) => Promise<T>,
): Promise<T> {
  const file = { ...item, path: resolvePattern(folder, isUrl(item.path) ? item.path : `./${item.path}`) };
  try {
    return await context.workspace.unconfined.inputs.withFile(file, use, context.signal);
  } catch (error) {
    const isOurs = nameOf(error) === 'InputError' && messageOf(error).startsWith(`${file.path}: `);
    throw isOurs && /changed|removed/.test(messageOf(error)) ? changedUnderway(file.path, step) : error;
  }
}

/** When each local file was last written. It shows a change that was undone again, which no digest can. */
export function writeTimes(folder: string, paths: readonly string[]): Record<string, string> {
  const timeOf = (path: string): string =>
    String(statSync(resolvePattern(folder, `./${path}`), { bigint: true, throwIfNoEntry: false })?.mtimeNs);
  return Object.fromEntries(paths.filter((path) => !isUrl(path)).map((path) => [path, timeOf(path)]));
}

/** The first path at which two listings differ. */
export const firstChange = (before: Record<string, string>, after: Record<string, string>): string | undefined =>
  Object.keys({ ...before, ...after }).find((path) => before[path] !== after[path]);

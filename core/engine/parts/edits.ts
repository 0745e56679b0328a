// A file changed while a step ran that nobody watched. Was that the step's doing, or a person's?
import { open } from 'node:fs/promises';
import { digestOfFile } from '../store/digest';
import { digestIn, statsOf } from './file-state';

/** A file like this was more likely saved by a person than written by the step. */
export const SCRIPT = /\.(py|sh|bash|r|rmd|[cm]?[jt]s|sql|awk|pl|rb|jl|ipynb|ya?ml|toml|ini|cfg|conf)$/i;

/** Whether a command's own text sends output there. */
export const redirectsTo = (command: string, name: string): boolean =>
  [...command.matchAll(/>\s*["']?(?:\.\/)?([^\s"';&|)]+)/g)].some(([, target]) => target === name);

async function isText(path: string): Promise<boolean> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read().finally(() => file.close());
  return !buffer.subarray(0, bytesRead).includes(0);
}

/** Steps append to logs and update databases. A text that was written anew may as well be a person's. */
export async function looksEdited(path: string, before: { fact: string; size: number }): Promise<boolean> {
  const stats = statsOf(path);
  if (/\.(log|out|err|pid|lock)$/.test(path) || !stats?.isFile() || !(await isText(path).catch(() => false)))
    return false;
  return (
    stats.size <= before.size || (await digestOfFile(path, undefined, before.size)).digest !== digestIn(before.fact)
  );
}

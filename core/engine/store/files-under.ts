import { lstatSync, readdirSync, type Stats } from 'node:fs';
import { compareText } from '../../base/collections';
import { unlessMissing } from '../../base/disk-errors';
import { codeOf, InputError } from '../../base/errors';
import { yieldNowAndThen } from '../../base/limit';

/** None if the folder is missing. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    return unlessMissing(error) ?? [];
  }
}

/** Undefined for what is missing or out of reach. A link is not followed. */
export function linkStatsOf(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    return codeOf(error) === 'EACCES' || codeOf(error) === 'ENAMETOOLONG' || codeOf(error) === 'ELOOP'
      ? undefined
      : unlessMissing(error);
  }
}

/** Node lists such a name with U+FFFD in place of its bytes, and then can't find the file. */
export const isNotUtf8 = (path: string): boolean => path.includes('\uFFFD') && !linkStatsOf(path);

export const notUtf8 = (file: string): InputError =>
  new InputError('The name of this file is not UTF-8.', 'Rename it, for example with `convmv`.', { file });

/**
 * The files beneath a folder of ours, by `/`-separated name. What vanishes meanwhile is left out.
 * @param onOddName Hears of a name that is not UTF-8, which can't be listed.
 */
export async function filesUnder(
  folder: string,
  wanted: (name: string) => boolean = () => true,
  onOddName?: (name: string) => void,
  onFolder?: (name: string, stats: Stats) => void,
): Promise<{ name: string; stats: Stats }[]> {
  const files: { name: string; stats: Stats }[] = [];
  const visit = async (above: string): Promise<void> => {
    for (const child of namesIn(`${folder}/${above}`)) {
      const name = above + child;
      if (!wanted(name)) continue;
      await yieldNowAndThen();
      const stats = linkStatsOf(`${folder}/${name}`);
      if (stats?.isDirectory()) {
        onFolder?.(name, stats);
        await visit(`${name}/`);
      } else if (stats) files.push({ name, stats });
      else if (isNotUtf8(`${folder}/${name}`)) onOddName?.(name);
    }
  };
  await visit('');
  return files.sort((a, b) => compareText(a.name, b.name));
}

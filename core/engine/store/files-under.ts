import type { Stats } from 'node:fs';
import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { compareText } from '../../base/collections';
import { unlessMissing } from '../../base/disk-errors';

/** The files beneath a folder of ours, by `/`-separated name. What vanishes meanwhile is left out. */
export async function filesUnder(
  folder: string,
  wanted: (name: string) => boolean = () => true,
): Promise<{ name: string; stats: Stats }[]> {
  const files: { name: string; stats: Stats }[] = [];
  const visit = async (above: string): Promise<void> => {
    const names = (await readdir(join(folder, above)).catch(unlessMissing)) ?? [];
    const visits = names
      .map((name) => above + name)
      .filter(wanted)
      .map(async (name) => {
        const stats = await lstat(join(folder, name)).catch(unlessMissing);
        if (stats?.isDirectory()) await visit(`${name}/`);
        else if (stats) files.push({ name, stats });
      });
    await Promise.all(visits);
  };
  await visit('');
  return files.sort((a, b) => compareText(a.name, b.name));
}

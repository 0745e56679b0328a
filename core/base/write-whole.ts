import { lstat, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { diskCodeOf, explainFullDisk } from './disk-errors';
import { InputError } from './errors';

const FAULTS: Record<string, string | undefined> = {
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is a file',
  EEXIST: 'a part of its path is a file',
  EACCES: 'you lack the permission',
  EROFS: 'its disk is read-only',
  ENAMETOOLONG: 'its name is too long',
};

/**
 * Writes a file so that a reader never sees half of it, and makes its folder if need be.
 * @param content The bytes, or a function that writes them to the path that it is given.
 */
export async function writeWhole(
  path: string,
  content: string | Uint8Array | ((path: string) => Promise<void>),
): Promise<void> {
  const write = typeof content === 'function' ? content : (to: string): Promise<void> => writeFile(to, content);
  const partial = `${path}.${process.pid}.partial`;
  try {
    // A link, a pipe or a device, such as /dev/stdout, must be written to and not replaced.
    const existing = await lstat(path).catch(() => undefined);
    if (existing && !existing.isFile()) return await write(path);
    await mkdir(dirname(path), { recursive: true });
    // Made here, so that a refusal has the system's code whoever writes the content.
    await writeFile(partial, '');
    await write(partial);
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    const fault = FAULTS[diskCodeOf(error)];
    throw fault
      ? new InputError(`This can't be written: ${fault}.`, 'Give another --out.', { file: path })
      : explainFullDisk(error, dirname(path));
  }
}

// As it starts, the server takes a checksum of its own program, which for conda-forge's 600 MB is most of its start.
// Started through the system's dynamic loader, as `ld.so PROGRAM`, it takes that of the loader instead.
import { closeSync, fstatSync, openSync, readSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { isProgram } from '../../core/base/programs';
import type { ServerFolder } from './server-folder';

const LEAST_BYTES = 2 ** 26;
/** The program headers and the loader's path come first in a file. */
const HEAD_BYTES = 2 ** 14;
/** ELF's magic, then 64 bits and little-endian. */
const ELF_64 = Buffer.from('\x7fELF\x02\x01', 'latin1');
const PT_INTERP = 3;

/** The loader that a Linux program names, given the start of its file. A static program has none. */
export function loaderIn(head: Buffer): string | undefined {
  if (head.length < 64 || !head.subarray(0, ELF_64.length).equals(ELF_64)) return undefined;
  const [first, size, count] = [Number(head.readBigUInt64LE(32)), head.readUInt16LE(54), head.readUInt16LE(56)];
  for (let at = first; at < first + size * count && at + 40 <= head.length; at += size) {
    if (head.readUInt32LE(at) !== PT_INTERP) continue;
    const [start, length] = [at + 8, at + 32].map((field) => Number(head.readBigUInt64LE(field)));
    return start + length <= head.length ? head.toString('utf8', start, start + length - 1) : undefined;
  }
  return undefined;
}

function loaderOfLarge(program: string): string | undefined {
  const file = openSync(program, 'r');
  try {
    const head = Buffer.alloc(HEAD_BYTES);
    return fstatSync(file).size < LEAST_BYTES ? undefined : loaderIn(head.subarray(0, readSync(file, head)));
  } finally {
    closeSync(file);
  }
}

/** The loader goes by this name, so that `ps` still shows a process called temporal. */
const linkIn = ({ path }: ServerFolder): string => join(path, 'temporal');

/** Call it once the server runs. */
export const removeLink = (folder: ServerFolder): void => rmSync(linkIn(folder), { force: true });

/** The words that start the program. */
export function commandFor(program: string, folder: ServerFolder): string[] {
  try {
    const loader = loaderOfLarge(program);
    if (!loader || !isProgram(loader)) return [program];
    removeLink(folder);
    symlinkSync(loader, linkIn(folder));
    return [linkIn(folder), program];
  } catch {
    // The plain way works everywhere, and its failure says more.
    return [program];
  }
}

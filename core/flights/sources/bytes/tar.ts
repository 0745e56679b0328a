import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { extract } from 'tar-stream';
import { InputError } from '../../../base/errors';
import type { Content, Member } from './content';
import { blameFile, checkMembers, damaged } from './damage';

const RECORD_BYTES = 512;

/** The files in a plain tar. Each can then be read by itself, on any thread. */
export async function listTar({ path, name: file }: Content): Promise<Member[]> {
  const entries = extract();
  // A failure on either side destroys `entries` with it, and so reaches the loop.
  pipeline(createReadStream(path, { highWaterMark: 2 ** 20 }), entries, () => undefined);
  const members: Member[] = [];
  let [count, end] = [0, 0];
  try {
    for await (const entry of entries) {
      const { name, size = 0, type, pax } = entry.header as typeof entry.header & { pax?: object | null };
      checkMembers(file, 'tar', ++count);
      if (!type || Object.keys(pax ?? {}).some((key) => key.startsWith('GNU.sparse'))) {
        throw new InputError(`${name} is stored in this tar in a way that can't be read.`, 'Unpack it yourself.', {
          file,
        });
      }
      const start = (entry.header as typeof entry.header & { byteOffset: number }).byteOffset;
      // A name is only ever shown, never written to, and links are left out: so no member reaches outside the tar.
      if (type === 'file' || type === 'contiguous-file')
        members.push({ name: name.replace(/^\.\//, ''), start, packedSize: size, size });
      end = start + RECORD_BYTES * Math.ceil(size / RECORD_BYTES);
      entry.resume();
    }
  } catch (error) {
    throw blameFile(error, file, 'tar');
  }
  // A tar that was cut between two members lacks only the empty records at its end.
  if (statSync(path).size < end + RECORD_BYTES) throw damaged(file, 'tar', 'it has no end mark');
  return members;
}

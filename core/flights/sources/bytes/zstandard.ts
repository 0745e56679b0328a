// fzstd decodes all that it is given at once, and checks no checksum, so we walk the frames (RFC 8878) and give it blocks.
import { Xxh64 } from '@node-rs/xxhash';
import { Decompress } from 'fzstd';
import { InputError } from '../../../base/errors';
import { formatSize } from '../../../base/size';
import type { Chunks } from './content';
import { LIMITS } from './limits';
import { SKIPPABLE_FRAME } from './signatures';

const MAGIC = 0xfd2fb528;
const RUN_BLOCK = 1;
/** Stands for the start of a frame, where the input may end. */
const BETWEEN = 'between';

/** Gives output, or asks for so many bytes. */
type Walk = Generator<Uint8Array | number | typeof BETWEEN, void, Buffer>;

function* frame(magic: Buffer, file: string): Walk {
  const descriptor = yield 1;
  const [flags] = descriptor;
  const single = Boolean(flags & 0x20);
  const sizeBytes = [Number(single), 2, 4, 8][flags >> 6];
  const rest = yield Number(!single) + [0, 1, 2, 4][flags & 3] + sizeBytes;
  const window = single ? rest.readUIntLE(rest.length - sizeBytes, Math.min(6, sizeBytes)) : 2 ** (10 + (rest[0] >> 3));
  if (window > LIMITS.zstandardWindow) {
    const problem = `It was packed with a window of more than ${formatSize(LIMITS.zstandardWindow)}, which is the limit.`;
    throw new InputError(problem, 'Unpack it yourself.', { file });
  }
  const output: Uint8Array[] = [];
  const [decoder, hash] = [new Decompress((data) => output.push(data)), new Xxh64()];
  let header = [magic, descriptor, rest];
  for (let last = false; !last; header = []) {
    const start = yield 3;
    const bits = start.readUIntLE(0, 3);
    last = Boolean(bits & 1);
    const body = yield ((bits >> 1) & 3) === RUN_BLOCK ? 1 : bits >> 3;
    const checksum = yield last && flags & 4 ? 4 : 0;
    decoder.push(Buffer.concat([...header, start, body, checksum]), last);
    for (const data of output.splice(0).filter(({ length }) => length)) {
      hash.update(data);
      yield data;
    }
    if (checksum.length && BigInt(checksum.readUInt32LE(0)) !== BigInt.asUintN(32, hash.digest())) {
      throw new Error("its checksum doesn't match");
    }
  }
}

function* frames(file: string): Walk {
  for (;;) {
    yield BETWEEN;
    const magic = yield 4;
    if (magic.readUInt32LE(0) === MAGIC) yield* frame(magic, file);
    else if (magic.readUInt32LE(0) >>> 4 !== SKIPPABLE_FRAME) throw new Error('something else follows its data');
    else for (let left = (yield 4).readUInt32LE(0); left > 0; left -= 2 ** 16) yield Math.min(left, 2 ** 16);
  }
}

/** Decodes Zstandard a block at a time, so that whoever reads the output can stop it at any size. */
export class ZstandardDecoder {
  private readonly walk: Walk;
  private input: Buffer = Buffer.alloc(0);
  private wanted: number | typeof BETWEEN = 0;

  constructor(file: string) {
    this.walk = frames(file);
  }

  *push(chunk: Uint8Array, last: boolean): Generator<Uint8Array> {
    this.input = Buffer.concat([this.input, chunk]);
    while (this.input.length >= (this.wanted === BETWEEN ? 1 : this.wanted)) {
      const taken = this.input.subarray(0, this.wanted === BETWEEN ? 0 : this.wanted);
      this.input = this.input.subarray(taken.length);
      const next = this.walk.next(taken).value!;
      this.wanted = typeof next === 'object' ? 0 : next;
      if (typeof next === 'object') yield next;
    }
    if (last && this.wanted !== BETWEEN) throw new Error('unexpected end of file');
  }
}

export async function* unzstd(chunks: Chunks, file: string): Chunks {
  const decoder = new ZstandardDecoder(file);
  for await (const chunk of chunks) yield* decoder.push(chunk, false);
  yield* decoder.push(new Uint8Array(0), true);
}

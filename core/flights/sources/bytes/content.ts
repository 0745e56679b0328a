/** Where an archive's member lies in it. */
export interface Member {
  /** Its path within the archive. */
  name: string;
  start: number;
  packedSize: number;
  size: number;
  /** A zip's. A tar has neither. */
  method?: number;
  crc?: number;
}

/** A file on this machine, or one member of it. */
export interface Content {
  path: string;
  /** As the user knows it: the file's path or URL, with `!member` for a member. */
  name: string;
  member?: Member;
  /** What a mapping says that it is, if it is text and not Unicode. */
  encoding?: string;
}

/** A chunk is valid only until the next one is asked for. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

export const contentName = (file: string, member?: Member): string => (member ? `${file}!${member.name}` : file);

/** The last part of a content's name. */
export const baseName = (name: string): string => name.split(/[/\\!]/).at(-1) ?? name;

/** The first `length` bytes or more, if there are that many, and then all the chunks again from the start. */
export async function peek(chunks: Chunks, length: number): Promise<{ head: Buffer; all: Chunks }> {
  const read: Buffer[] = [];
  for (let size = 0; size < length;) {
    const next = await chunks.next();
    if (next.done) break;
    read.push(Buffer.from(next.value));
    size += next.value.length;
  }
  const head = Buffer.concat(read);
  async function* all(): Chunks {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return { head, all: all() };
}

/**
 * Decompresses one LZ4 block, which lies from `from` up to `end`, and returns where its output ends, or 0 if the
 * block is damaged. The frame's output has the room from `first` up to `limit`. Bytes move 16 at a time, so that many
 * past the end of the output are overwritten.
 */
export function decompressBlock(to: usize, from: usize, end: usize, first: usize, limit: usize): usize {
  while (from < end) {
    const token = <usize>load<u8>(from++);
    let literals = token >> 4;
    if (literals == 15) {
      for (let more: usize = 255; more == 255; literals += more) {
        if (from == end || literals > limit) return 0;
        more = load<u8>(from++);
      }
    }
    if (literals > end - from || literals > limit - to) return 0;
    if (literals <= 16) v128.store(to, v128.load(from));
    else memory.copy(to, from, literals);
    from += literals;
    to += literals;
    if (end - from < 2) return from == end ? to : 0;

    const distance = <usize>load<u16>(from);
    from += 2;
    let length = (token & 15) + 4;
    if (length == 19) {
      for (let more: usize = 255; more == 255; length += more) {
        if (from == end || length > limit) return 0;
        more = load<u8>(from++);
      }
    }
    // A distance of 0 wraps around, and fails too.
    if (distance - 1 >= to - first || length > limit - to) return 0;
    let source = to - distance;
    if (length <= 16 && length <= distance) {
      v128.store(to, v128.load(source));
      to += length;
      continue;
    }
    const last = to + length;
    // A match that overlaps itself repeats a pattern, which doubles until it fills a vector.
    for (; to - source < 16 && to < last; to += to - source) v128.store(to, v128.load(source));
    for (; to < last; to += 16, source += 16) v128.store(to, v128.load(source));
    to = last;
  }
  return 0;
}

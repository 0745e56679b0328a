declare module 'unbzip2-stream/lib/bzip2' {
  /** Gives the next `count` bits, or with null moves on to the next whole byte. */
  type Bits = (count: number | null) => number;

  const decoder: {
    /** Reads a stream's header, and returns its block size in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Decodes one block, and returns the stream's checksum so far, or null at the stream's end. */
    decompress(bits: Bits, put: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
  };
  export default decoder;
}

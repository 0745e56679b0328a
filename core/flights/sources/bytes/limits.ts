/** Far above any real file, so that a wrong or hostile one is refused quickly. */
export const LIMITS = {
  lineBytes: 2 ** 20,
  columns: 2000,
  /** Lines above the header. */
  titleLines: 100,
  /** Characters of a carrier, a tail number or the like. */
  levelLength: 100,
  /** Distinct values in one file. */
  carriers: 2000,
  airports: 20_000,
  stations: 200_000,
  flightNumbers: 200_000,
  tailNumbers: 200_000,
  carriedValues: 200_000,
  mappingBytes: 2 ** 20,
  /** What a Zstandard file may need of memory, as for the program zstd. */
  zstandardWindow: 2 ** 27,
  archiveMembers: 100_000,
  /** An archive may unpack to `unpackedBytes`, or to `unpackedRatio` times its size if that is more. */
  unpackedBytes: 2 ** 28,
  unpackedRatio: 200,
} as const;

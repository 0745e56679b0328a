import { closeSync, openSync, readSync } from 'node:fs';

const SIGNATURES = {
  gzip: [0, '\x1f\x8b'],
  bzip2: [4, '1AY&SY'],
  zip: [0, 'PK\x03\x04'],
  Parquet: [0, 'PAR1'],
  tar: [257, 'ustar'],
  xz: [0, '\xfd7zXZ'],
  Zstandard: [0, '\x28\xb5\x2f\xfd'],
  '7-Zip': [0, '7z\xbc\xaf'],
  RAR: [0, 'Rar!\x1a'],
  Excel: [0, '\xd0\xcf\x11\xe0'],
  PDF: [0, '%PDF-'],
  Feather: [0, 'ARROW1'],
  'Feather version 1': [0, 'FEA1'],
} as const;
export type Format = keyof typeof SIGNATURES;

export const SIGNATURE_BYTES = 512;
/** Without its lowest four bits, which may be any. */
export const SKIPPABLE_FRAME = 0x184d2a5;

/** The binary format that these first bytes announce, if any. */
export function formatOf(head: Buffer): Format | undefined {
  // A parallel compressor begins a Zstandard file with a frame that is only to be skipped.
  if (head.length >= 4 && head.readUInt32LE(0) >>> 4 === SKIPPABLE_FRAME) return 'Zstandard';
  return (Object.keys(SIGNATURES) as Format[]).find((format) => {
    const [offset, text] = SIGNATURES[format];
    return head.toString('latin1', offset, offset + text.length) === text;
  });
}

export function formatOfFile(path: string): Format | undefined {
  const head = Buffer.alloc(SIGNATURE_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    return formatOf(head.subarray(0, readSync(descriptor, head)));
  } finally {
    closeSync(descriptor);
  }
}

import { execFileSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { ROOT, scratch } from '../support/folders';

/** A file that release 0.1.0 read or wrote. The data is simulated. */
export const released = (name: string) => join(ROOT, 'test/fixtures/release-0.1.0', name);

export function releasedText(name: string) {
  const bytes = readFileSync(released(name));
  if (name.endsWith('.br')) return String(brotliDecompressSync(bytes));
  return String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
}

export const releasedJson = <Value>(name: string) => JSON.parse(releasedText(name)) as Value;

/** A new folder with the files of a `.tar.br`, and their modes, which are part of their content. */
export function unpacked(archive: string) {
  const folder = realpathSync(scratch());
  execFileSync('tar', ['-xpf', '-', '-C', folder], { input: brotliDecompressSync(readFileSync(archive)) });
  return folder;
}

export const INPUTS = {
  flights: released('data/flights'),
  weather: released('data/weather'),
  stations: released('data/stations.csv'),
};

export const INPUT_FLAGS = Object.entries(INPUTS).flatMap(([name, path]) => [`--${name}`, path]);

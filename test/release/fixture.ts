import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { ROOT } from '../support/folders';

/** A file that release 0.1.0 read or wrote. The data is simulated. */
export const released = (name: string) => join(ROOT, 'test/fixtures/release-0.1.0', name);

export function releasedText(name: string) {
  const bytes = readFileSync(released(name));
  if (name.endsWith('.br')) return String(brotliDecompressSync(bytes));
  return String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
}

export const releasedJson = <Value>(name: string) => JSON.parse(releasedText(name)) as Value;

export const INPUTS = {
  flights: released('data/flights'),
  weather: released('data/weather'),
  stations: released('data/stations.csv'),
};

export const INPUT_FLAGS = Object.entries(INPUTS).flatMap(([name, path]) => [`--${name}`, path]);

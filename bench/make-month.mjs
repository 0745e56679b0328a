// Simulates one month into a folder, packed as asked. It is a process of its own so that months are made side by side.
import { createWriteStream, mkdirSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { gzipSync } from 'node:zlib';
import yazl from 'yazl';
import { simulate } from '../dist/core/flights/simulation/simulate.js';
import { PREZIPPED } from './prezipped.mjs';

const { folder, packing, ...simulation } = JSON.parse(process.argv[2]);

const PACKERS = {
  plain: async (path) => path,
  async gzip(path) {
    writeFileSync(`${path}.gz`, gzipSync(readFileSync(path), { level: 1, chunkSize: 2 ** 20 }));
    return `${path}.gz`;
  },
  async zip(path, name) {
    const zip = new yazl.ZipFile();
    zip.addFile(path, name);
    zip.addBuffer(Buffer.from('<html>Simulated flights.</html>'), 'readme.html');
    zip.end();
    await pipeline(zip.outputStream, createWriteStream(`${path}.zip`));
    return `${path}.zip`;
  },
};

const work = join(folder, `.making-${simulation.from}`);
const made = simulate(work, { ...simulation, layout: packing === 'zip' ? PREZIPPED : undefined });
for (const kind of ['weather', 'flights']) {
  mkdirSync(join(folder, kind), { recursive: true });
  // With `zip` only the flights are wanted: the weather was made so that they match the plain ones.
  for (const name of packing === 'zip' && kind === 'weather' ? [] : readdirSync(made[kind])) {
    const packed = await PACKERS[packing](join(made[kind], name), name);
    renameSync(packed, join(folder, kind, `${simulation.from}-${packed.slice(made[kind].length + 1)}`));
  }
}
renameSync(made.stations, join(folder, 'wban-to-airport-id-tz.csv'));
rmSync(work, { recursive: true });

// The benchmark's simulated inputs. Months are made once and kept.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, statfsSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { makeWorld } from '../dist/core/flights/simulation/world.js';
import { mapLimited } from '../dist/core/base/limit.js';

export const STATIONS = 'wban-to-airport-id-tz.csv';
const SHAPE = { flights: 500_000, airports: 338, otherStations: 700, seed: 1 };
const BYTES_A_MONTH = { plain: 230e6, gzip: 60e6, zip: 40e6 };

const namesIn = (folder) => (existsSync(folder) ? readdirSync(folder).sort() : []);
/** A month's files have it in their names, as 2012-01 or 201201. */
const isOf = (month) => (name) => name.includes(month) || name.includes(month.replace('-', ''));

/** @param shapeOf What differs from the usual shape in a month. */
export async function makeMonths(folder, months, packing = 'plain', shapeOf = () => ({})) {
  mkdirSync(folder, { recursive: true });
  const missing = months.filter((month) => !namesIn(join(folder, 'flights')).some(isOf(month)));
  if (!missing.length) return;
  const { bavail, bsize } = statfsSync(folder);
  // The workspaces need about as much again as gzipped months do.
  const needed = missing.length * BYTES_A_MONTH[packing] + months.length * 100e6;
  if (bavail * bsize < needed) throw new Error(`${folder} needs ${Math.ceil(needed / 1e9)} GB of free disk.`);
  console.error(`Simulating ${missing.length} months in ${folder}`);
  await mapLimited(missing, availableParallelism(), (from) => {
    const request = JSON.stringify({ folder, packing, from, ...SHAPE, ...shapeOf(from) });
    return promisify(execFile)(process.execPath, [join(import.meta.dirname, 'make-month.mjs'), request]);
  });
  // The peers can't find an airport's zone by themselves.
  const zones = makeWorld(SHAPE.airports, SHAPE.seed).airports.map(({ id, zone }) => `${id},${zone}\n`);
  writeFileSync(join(folder, 'zones.csv'), `AirportID,Zone\n${zones.join('')}`);
}

/** Adds links to some of a folder's months to `view`, which is then a data folder too. */
export function linkMonths(folder, months, view) {
  for (const kind of ['flights', 'weather']) {
    mkdirSync(join(view, kind), { recursive: true });
    const names = namesIn(join(folder, kind)).filter((name) => months.some((month) => isOf(month)(name)));
    for (const name of names) symlinkSync(join(folder, kind, name), join(view, kind, name));
  }
  for (const name of [STATIONS, 'zones.csv'])
    if (!existsSync(join(view, name))) symlinkSync(join(folder, name), join(view, name));
  return view;
}

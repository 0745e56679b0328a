import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { nameOf } from '../../../core/base/errors';
import { jobHere } from '../../../core/engine/threads/job';
import { contentsOf } from '../../../core/flights/sources/open';
import { readContent } from '../../../core/flights/sources/read';
import { withDatabase } from '../../../core/frames/database';
import { sqlText } from '../../../core/frames/sql';
import { scratch } from '../../support/folders';
import { describeWith, program } from '../../support/outside';
import { PLAIN, savedAs, fileFormats } from './support/file-formats';
import { AIRPORTS, FLIGHT_LAYOUT_NAMES, flightSheet, flights } from './support/flights';
import { fileOf, readText } from './support/reading';
import { WEATHER_LAYOUT_NAMES, reportSheet, reportsFor } from './support/reports';

const seed = 2015;
const someFlights = fc.sample(flights, { seed, numRuns: 3 }).flat();
const [someReports] = fc.sample(reportsFor(12), { seed, numRuns: 1 });
const sheets = [
  ...FLIGHT_LAYOUT_NAMES.map((layout) => flightSheet(layout, someFlights)),
  ...WEATHER_LAYOUT_NAMES.map((layout) => reportSheet(layout, someReports, AIRPORTS[0])),
  {
    header: ['AirportID', 'WBAN', 'TimeZone'],
    rows: AIRPORTS.map(({ id, wban, offset }) => [id, wban, offset].map(String)),
  },
];

const noise = fc.oneof(
  fc.uint8Array({ maxLength: 6 }),
  fc.constantFrom(...'",;\n\r\0-9', '""', '1e99', '99999999999').map((text) => Buffer.from(text)),
);
const edits = fc.array(
  fc.record({ at: fc.integer({ min: 0, max: 9999 }), drop: fc.constantFrom(0, 1, 1, 5, 40, Infinity), put: noise }),
  { minLength: 1, maxLength: 4 },
);
type Edits = typeof edits extends fc.Arbitrary<infer Value> ? Value : never;

const mutated = (bytes: Uint8Array, all: Edits) =>
  all.reduce((before, { at, drop, put }) => {
    const place = Math.floor((before.length * ((at * 7919) % 10_000)) / 10_000);
    return Buffer.concat([before.subarray(0, place), put, before.subarray(place + drop)]);
  }, bytes);

/** Reads to the end or refuses the file. Anything else fails the test. */
async function outcomeOf(bytes: Uint8Array, folder: string) {
  const path = join(folder, '744860-94789-2015');
  writeFileSync(path, bytes);
  try {
    const contents = await contentsOf({ path, name: path });
    await readContent({ content: contents.at(-1) ?? { path, name: path }, folder, maxRejected: 0.01 }, jobHere());
    return 'read';
  } catch (error) {
    if (nameOf(error) !== 'InputError') throw error;
    return 'refused';
  }
}

async function outcomesOf(files: fc.Arbitrary<Uint8Array | Promise<Uint8Array>>, numRuns: number) {
  const [folder, outcomes] = [scratch(), new Set<string>()];
  const property = fc.asyncProperty(
    files,
    edits,
    async (bytes, some) => void outcomes.add(await outcomeOf(mutated(await bytes, some), folder)),
  );
  await fc.assert(property, { seed, numRuns });
  return [...outcomes].sort();
}

test('a mutated file of any layout and format is read or refused', async () => {
  const files = fc
    .tuple(fc.constantFrom(...sheets), fileFormats, fc.nat(3))
    .map(([sheet, format, packed]) => savedAs(sheet, packed ? { ...format, packing: 'none' } : format));
  expect(await outcomesOf(files, 500)).toEqual(['read', 'refused']);
});

test('and so is a mutated Parquet file', async () => {
  const [text, parquet] = [fileOf(await savedAs(sheets[0])), join(scratch(), 'a.parquet')];
  await withDatabase(jobHere(), (database) =>
    database.run(`COPY (FROM read_csv(${sqlText(text)})) TO ${sqlText(parquet)}`),
  );
  expect(await outcomesOf(fc.constant(readFileSync(parquet)), 25)).toContain('refused');
});

describeWith('bzip2', program('bzip2'))('bzip2', () => {
  test('and a mutated bzip2 file', async () => {
    const packed = execFileSync(program('bzip2')!, { input: await savedAs(sheets[0]) });
    expect(await outcomesOf(fc.constant(packed), 60)).toContain('refused');
  });
});

test('whatever happens to the rows, each line that has anything on it is a flight or a reject', async () => {
  const text = (await savedAs(sheets[0], PLAIN)).toString('latin1');
  const header = text.slice(0, text.indexOf('\n') + 1);
  const property = fc.asyncProperty(edits, async (some) => {
    const body = Buffer.from(mutated(Buffer.from(text.slice(header.length), 'latin1'), some)).toString('latin1');
    const { rows, rejects } = await readText(Buffer.from(header + body, 'latin1'));
    const accounted = [...rows.map(({ Line }) => Line), ...rejects.map(({ line }) => line)];
    const written = body.split(/\r\n?|\n/).flatMap((line, at) => (/\d.*\d/.test(line) ? at + 2 : []));
    expect(accounted).toEqual(expect.arrayContaining(written));
    expect(new Set(accounted).size).toBe(accounted.length);
  });
  await fc.assert(property, { seed, numRuns: 150 });
});

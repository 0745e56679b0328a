import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { releaseThreads } from '../../../core/engine/threads/pool';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { scratch } from '../../support/folders';
import { describeWith, pyarrowPython } from '../../support/outside';
import { runSteps } from '../../support/steps';
import { zipOf } from './support/file-formats';
import { column, lines, readPath, readText } from './support/reading';

const HEADER = 'FL_DATE,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY';
const flightsOf = (count: number) =>
  lines(HEADER, ...Array.from({ length: count }, (_, at) => `2013-01-15,AA,JFK,ORD,0800,1100,${at}`));

function tarOf(members: Record<string, string | Uint8Array>) {
  const tar = pack();
  tar.entry({ name: 'link.csv', type: 'symlink', linkname: 'a.csv' });
  for (const [name, content] of Object.entries(members)) tar.entry({ name }, Buffer.from(content));
  tar.finalize();
  return buffer(tar as AsyncIterable<Buffer>);
}

/** A Zstandard frame without a checksum: the text as it is, and then blocks of 128 KiB of line breaks. */
function zstandardOf(text: string | Buffer, runs = 1, window = 0x38) {
  const block = (type: number, size: number, last: boolean) =>
    Buffer.from(Uint32Array.of((size << 3) | (type << 1) | Number(last)).buffer, 0, 3);
  const rest = Array.from({ length: runs }, (_, at) => [block(1, 2 ** 17, at === runs - 1), Buffer.from('\n')]);
  return Buffer.concat([
    Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, window]),
    block(0, text.length, !runs),
    Buffer.from(text),
    ...rest.flat(),
  ]);
}

const run = (content: Uint8Array, overrides = {}) =>
  runSteps([readFlights], { flights: scratch({ archive: content }) }, overrides);

afterAll(releaseThreads);

test.each([
  ['plain', (tar: Buffer) => tar],
  ['in gzip', gzipSync],
  ['in Zstandard', (tar: Buffer) => zstandardOf(tar, 0)],
])("a tar's members are read %s, and then cached", async (_, packed) => {
  const parted = flightsOf(3).replace('CARRIER,', '').replaceAll('AA,', '');
  const tar = await tarOf({
    'a.csv.gz': gzipSync(flightsOf(1)),
    README: 'Hello',
    [`${'long/'.repeat(60)}Carrier=UA/b.csv`]: parted,
  });
  const { outputs, workspace } = await run(packed(tar));
  expect(outputs.readFlights.sources).toMatchObject([
    { name: expect.stringMatching(/archive!a\.csv\.gz$/), rows: 1 },
    { rows: 3, fields: expect.arrayContaining(['Carrier']) },
  ]);
  expect((await run(packed(tar), { workspace })).steps[0].cached).toBe(2);
});

test.each<[string, () => Promise<Uint8Array> | Uint8Array, RegExp]>([
  [
    'a tar cut within a member',
    async () => (await tarOf({ 'a.csv': flightsOf(99) })).subarray(0, 2000),
    /tar file is cut off/,
  ],
  [
    'a tar cut between members',
    async () => (await tarOf({ 'a.csv': flightsOf(1) })).subarray(0, -1024),
    /tar file is cut off/,
  ],
  ['cut-off Zstandard', () => zstandardOf(flightsOf(1)).subarray(0, -1), /Zstandard file is cut off/],
  ['Zstandard with a huge window', () => zstandardOf(flightsOf(1), 1, 0xa0), /window of more than 128/],
  ['a tar that unpacks past the limit', async () => zstandardOf(await tarOf({}), 2100), /unpacks to more than 256/],
  ['a cut-off Feather file', () => Buffer.from('ARROW1\0\0 and no more than this'), /Feather file is cut off/],
])('%s is refused', async (_, content, message) => {
  await expect(run(await content())).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('files with the same bytes in two partitions are two months', async () => {
  const text = lines('DAY,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY', '5,AA,JFK,ORD,0800,1100,1');
  const flights = scratch({ 'year=2019/month=1/a': text, 'year=2019/month=2/a': text, '_delta_log/0.json': '{}' });
  const { outputs } = await runSteps([readFlights], { flights });
  expect(outputs.readFlights.sources.map(({ pieces }) => pieces[0].month)).toEqual(['2019-01', '2019-02']);
});

describeWith('pyarrow', pyarrowPython())('what pyarrow writes', () => {
  const folder = scratch({ 'a.csv': flightsOf(9000) });
  const bytesOf = (name: string) => readFileSync(join(folder, name));
  beforeAll(() => {
    const script = `
import pyarrow as pa, pyarrow.csv as csv, pyarrow.feather as feather
table = csv.read_csv('a.csv')
table = table.set_column(1, 'CARRIER', table['CARRIER'].dictionary_encode())
table = table.set_column(4, 'CRS_DEP_TIME', pa.array([8 * 3600] * len(table), pa.time32('s')))
table = table.set_column(5, 'CRS_ARR_TIME', pa.array([1358269200] * len(table), pa.timestamp('s', 'America/Chicago')))
for codec in ['lz4', 'zstd', 'uncompressed']: feather.write_feather(table, codec, compression=codec, chunksize=8500)
with pa.CompressedOutputStream('a.zst', 'zstd') as out: out.write(open('a.csv', 'rb').read())
feather.write_feather(pa.table({'FL_DATE': ['x' * 2 ** 20] * 300}), 'bomb', compression='zstd')`;
    execFileSync(pyarrowPython()!, ['-W', 'ignore', '-c', script], { cwd: folder });
  });

  test.each(['lz4', 'zstd', 'uncompressed', 'a.zst'])('is read as %s', async (name) => {
    const { rows } = await readPath(join(folder, name));
    expect(column(rows, 'ArrDelay')).toEqual([...Array(9000).keys()]);
    expect(rows.at(-1)).toMatchObject({ Day: 15_720, Carrier: 'AA', CRSDepTime: 800, CRSArrTime: 1100 });
  });

  test('is read from a zip', async () => {
    expect((await readText(await zipOf({ 'a.feather': bytesOf('lz4') }))).rows).toHaveLength(9000);
  });

  test('is refused past the limit on its size', async () => {
    await expect(readText(bytesOf('bomb'))).rejects.toThrow(/unpacks to more than 256/);
  });
});

import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { InputFile, Inputs } from '../../../core/engine/store/workspace';
import { openInputs, openWorkspace } from '../../../core/engine/workspace/open';
import type { BucketServer } from '../../support/buckets';
import { scratch } from '../../support/folders';
import type { Proxy } from './proxy';
import { failure } from './results';

const NAMES = ['data/2011/a.csv', 'data/2012/b.csv', 'data/2012/c.txt', 'data/odd [1] %41.csv'];
const CLUTTER = [
  'data/.DS_Store',
  'data/2012/d.csv.part',
  'data/ws/workspace.json',
  'data/ws/e.csv',
  'data-private/f.csv',
];

export function bucketInputsSuite(setting: () => { server: BucketServer; proxy: Proxy }) {
  let base: string;
  beforeAll(async () => {
    const { server } = setting();
    base = server.newUrl();
    for (const name of [...NAMES, ...CLUTTER]) await server.put(`${base}/${name}`, name);
  });
  const open = (inputRoots?: string[]) => openInputs({ cacheDir: scratch(), inputRoots });
  const text = (inputs: Inputs, file: InputFile) => inputs.withFile(file, async (path) => readFileSync(path, 'utf8'));

  test.each([
    ['data', NAMES],
    ['data/', NAMES],
    ['data/2011/a.csv', [NAMES[0]]],
    ['data/odd [1] %41.csv', [NAMES[3]]],
    ['data/*/*.csv', [NAMES[0], NAMES[1]]],
    ['data/**/*.csv', [NAMES[0], NAMES[1], NAMES[3]]],
    ['data/201{2,3}', [NAMES[1], NAMES[2]]],
    ['data/20??/a.*', [NAMES[0]]],
  ])('lists %s', async (pattern, names) => {
    const inputs = open();
    const files = await inputs.list(`${base}/${pattern}`, 'flights');
    expect(files.map(({ path }) => path)).toEqual(names.map((name) => `${base}/${name}`));
    expect(await Promise.all(files.map((file) => text(inputs, file)))).toEqual(names);
    expect(await inputs.withFile(files[0], async (path) => basename(path))).toBe(basename(names[0]));
  });

  test.each(['dat', 'data/*.zip'])('says that %s matches nothing', async (pattern) => {
    await expect(open().list(`${base}/${pattern}`, 'flights')).rejects.toMatchObject(
      failure('InputError', /flights: no file matches/),
    );
  });

  test('fetches each version of an object once, also for a workspace on disk', async () => {
    const { server, proxy } = setting();
    const [url, folder, cacheDir] = [`${server.newUrl()}/month.csv`, scratch(), scratch()];
    const night = async () => {
      const { inputs } = await openWorkspace(folder, { cacheDir });
      const [file] = await inputs.list(url, 'flights');
      const [first] = await Promise.all([text(inputs, file), text(inputs, file)]);
      return { file, text: first, fetches: proxy.seen.filter(({ url }) => /^[^?]*month\.csv/.test(url)).length };
    };
    await server.put(url, 'old');
    const first = await night();
    expect(first).toMatchObject({ text: 'old', fetches: 1 });
    expect(await night()).toEqual(first);
    await server.put(url, 'new');
    expect(await night()).toMatchObject({ text: 'new', fetches: 2 });
    await expect(text(open(), first.file)).rejects.toMatchObject(failure('InputError', /changed during the run/));
  });

  test('lends the start of a large object without fetching the rest', async () => {
    const { server, proxy } = setting();
    const [url, content, inputs] = [`${server.newUrl()}/big.csv`, randomBytes(3 << 20), open()];
    await server.put(url, content);
    const [file] = await inputs.list(url, 'flights');
    expect(content.subarray(0, 2 << 20).equals(await inputs.withStart(file, readFile))).toBe(true);
    const { headers } = proxy.seen.at(-1)!;
    expect(headers.range ?? headers['x-ms-range']).toBe('bytes=0-2097151');
    expect(content.equals(await inputs.withFile(file, readFile))).toBe(true);
  });

  test('reads under its roots and asks for nothing else', async () => {
    const inputs = open([`${base}/data`]);
    expect(await inputs.list(`${base}/data/**`, 'flights')).toHaveLength(NAMES.length);
    const [outside] = await open().list(`${base}/data-private`, 'flights');
    setting().proxy.reset();
    const escapes = [
      '',
      'data-private',
      'data*',
      '{data,data-private}/f.csv',
      'data/../data-private',
      'data/..\\data-private',
    ];
    const patterns = [
      ...escapes.map((path) => `${base}/${path}`),
      `${base.replace('crosswind', 'crosswind2')}/data`,
      scratch({ a: '' }),
    ];
    for (const pattern of patterns) {
      await expect(inputs.list(pattern, 'flights')).rejects.toMatchObject(failure('InputError', /input roots|`\.\.`/));
    }
    await expect(text(inputs, outside)).rejects.toMatchObject(failure('InputError', /input roots/));
    expect(setting().proxy.seen).toEqual([]);
  });
}

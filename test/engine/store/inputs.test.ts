import { linkSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative } from 'node:path';
import { azureAccountOf } from '../../../core/engine/store/azure-account';
import { parseBucketUrl } from '../../../core/engine/store/bucket-url';
import { resolvePattern } from '../../../core/engine/store/pattern';
import type { Inputs } from '../../../core/engine/store/workspace';
import { openInputs, openWorkspace } from '../../../core/engine/workspace/open';
import { useEnv } from '../../support/buckets';
import { scratch } from '../../support/folders';
import { failure } from './results';

const folderOf = (...names: string[]) => scratch(Object.fromEntries(names.map((name) => [name, name])));
const list = async (folder: string, pattern: string, inputs: Inputs = openInputs()) =>
  (await inputs.list(`${folder}/${pattern}`, 'flights')).map(({ path }) => relative(folder, path));

describe('local inputs', () => {
  const NAMES = ['d/2011/a.csv', 'd/2012/b (1).csv', 'd/2012/c.txt', 'd/[x]/e.csv', 'd/x/f.csv'];
  const CLUTTER = ['d/.DS_Store', 'd/.git/g.csv', 'd/2012/h.csv.part', 'd/__MACOSX/i.csv'];

  test.each([
    ['d', NAMES],
    ['d/2011/a.csv', [NAMES[0]]],
    ['d/201?/*.csv', [NAMES[0], NAMES[1]]],
    ['d/**/*.txt', [NAMES[2]]],
    ['d/20{11,13}', [NAMES[0]]],
    ['d/{2011/a,x/f}.csv', [NAMES[0], NAMES[4]]],
    ['d/201[!1]/*', [NAMES[1], NAMES[2]]],
    ['d/*/* (1).csv', [NAMES[1]]],
    ['d/[x]', [NAMES[3]]],
    ['d/[x]/*.csv', [NAMES[3]]],
    ['d/.DS_Store', [CLUTTER[0]]],
  ])('%s', async (pattern, names) => {
    expect(await list(folderOf(...NAMES, ...CLUTTER), pattern)).toEqual(names);
  });

  test.each(['nothing', 'd/*.zip', 'hidden', 'd/a.csv/b'])('%s matches nothing', async (pattern) => {
    await expect(list(folderOf('d/a.csv', 'hidden/.a'), pattern)).rejects.toMatchObject(
      failure('InputError', /^flights: no file matches \//),
    );
  });

  test('follow links, through loops, to each file once', async () => {
    const folder = folderOf('d/a.csv', 'elsewhere/b.csv');
    symlinkSync('../elsewhere', join(folder, 'd/more'));
    symlinkSync('../d', join(folder, 'elsewhere/back'));
    symlinkSync('a.csv', join(folder, 'd/latest.csv'));
    expect(await list(folder, 'd')).toEqual(['d/a.csv', 'd/more/b.csv']);
  });

  test('name a broken link, unless the pattern leaves it out', async () => {
    const folder = folderOf('d/a.csv');
    symlinkSync('gone', join(folder, 'd/b.txt'));
    for (const pattern of ['d', 'd/b.txt', 'd/*']) {
      await expect(list(folder, pattern)).rejects.toMatchObject(failure('InputError', /b\.txt: This is a broken link/));
    }
    expect(await list(folder, 'd/**/*.csv')).toEqual(['d/a.csv']);
  });

  test('never come from a workspace that lies among them', async () => {
    const folder = folderOf('a.csv');
    const { inputs } = await openWorkspace(join(folder, 'mine'));
    await openWorkspace(join(folder, 'other'));
    expect(await list(folder, '', inputs)).toEqual(['a.csv']);
  });

  test('fail if they change before or while they are read, but not for a new link', async () => {
    const [inputs, folder] = [openInputs(), folderOf('a.csv')];
    const [file] = await inputs.list(folder, 'flights');
    await inputs.withFile(file, async (path) => linkSync(path, `${path}.copy`));
    const changed = failure('InputError', /a\.csv: The file changed/);
    await expect(inputs.withFile(file, async (path) => writeFileSync(path, 'other text'))).rejects.toMatchObject(
      changed,
    );
    await expect(inputs.withFile(file, async () => {})).rejects.toMatchObject(changed);
    rmSync(file.path);
    await expect(inputs.withFile(file, async () => {})).rejects.toMatchObject(failure('InputError', /removed/));
  });
});

describe('input roots', () => {
  const refusal = failure('InputError', /outside the worker's input roots/);
  let folder: string;
  let inputs: Inputs;
  beforeEach(() => {
    folder = folderOf('data/ok/a.csv', 'data/linked/b.csv', 'data-private/c.csv');
    symlinkSync('../../data-private', join(folder, 'data/linked/out'));
    symlinkSync('data', join(folder, 'alias'));
    inputs = openInputs({ inputRoots: [join(folder, 'alias'), 'https://mirror.example/pub'] });
  });

  test('let through what lies under them', async () => {
    expect(await list(folder, 'data/ok', inputs)).toEqual(['data/ok/a.csv']);
    expect(await list(folder, 'alias/o*/*.csv', inputs)).toEqual(['alias/ok/a.csv']);
    expect(() => inputs.checkSite('https://mirror.example/pub/bts/')).not.toThrow();
  });

  test.each([
    '',
    'data-private',
    'data*',
    'data/../data-private',
    'data/linked',
    'data/linked/out/c.csv',
    'data/**/c.csv',
    'no-such-file',
  ])('refuse "%s"', (pattern) => expect(list(folder, pattern, inputs)).rejects.toMatchObject(refusal));

  test('refuse a file that another worker listed, and everything if there are none', async () => {
    const [file] = await openInputs().list(join(folder, 'data-private'), 'flights');
    await expect(inputs.withFile(file, async () => {})).rejects.toMatchObject(refusal);
    await expect(list(folder, 'data/ok', openInputs({ inputRoots: [] }))).rejects.toMatchObject(refusal);
  });

  test.each([
    'https://mirror.example/public',
    'https://mirror.example/pub/../x',
    'https://mirror.example.test/pub',
    'https://mirror.example/pub/..%2fx',
  ])('refuse the site %s', (url) => expect(() => inputs.checkSite(url)).toThrow('input roots'));
});

describe('patterns', () => {
  test.each([
    ['data/*.csv', '/base/data/*.csv'],
    ['/data', '/data'],
    ['~/data', join(homedir(), 'data')],
    ['~data', '/base/~data'],
    ['s3://bucket/year=20??/12:00@utc', 's3://bucket/year=20??/12:00@utc'],
    ['wasbs://c@account.blob.core.windows.net/a', 'wasbs://c@account.blob.core.windows.net/a'],
  ])('%s is %s', (pattern, resolved) => expect(resolvePattern('/base', pattern)).toBe(resolved));

  test.each([
    's3://key:HUSH@bucket/a',
    's3://key:HU/SH@bucket/a',
    's3://HUSH@bucket/a',
    's3://bucket/a?X-Amz-Signature=HUSH',
    'az://container/a?sv=2024&sig=HUSH',
    'wasbs://container:HUSH@account.blob.core.windows.net/a',
    'https://account.blob.core.windows.net/c/a?sig=HUSH',
  ])('%s is refused and not repeated', (url) => {
    for (const take of [() => resolvePattern('/base', url), () => parseBucketUrl(url)]) {
      expect(take).toThrow('may not carry a password');
      expect(take).not.toThrow('HU');
    }
  });

  test.each(['gs://bucket/a', 's3://', 'wasb://container/a'])('%s gets the forms that work', (url) => {
    expect(() => parseBucketUrl(url)).toThrow('Write s3://BUCKET/PATH');
  });

  test("an Azure URL draws no account's secret to another account or host", () => {
    useEnv({ AZURE_STORAGE_ACCOUNT: 'ours', AZURE_STORAGE_SAS_TOKEN: 'sig=HUSH' });
    const account = (url: string) => azureAccountOf(parseBucketUrl(url));
    expect(account('az://c/a')).toEqual({
      name: 'ours',
      endpoint: 'https://ours.blob.core.windows.net',
      sas: 'sig=HUSH',
    });
    expect(account('wasb://c@theirs/a')).toEqual({ name: 'theirs', endpoint: 'https://theirs.blob.core.windows.net' });
    expect(() => account('wasbs://c@ours.example.test/a')).toThrow('not a host of Azure');
  });
});

import { mapLimited } from '../../../core/base/limit';
import { readTaggedJson, writeJson } from '../../../core/engine/store/json';
import type { Store } from '../../../core/engine/store/store';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { scratch } from '../../support/folders';

const bytes = (text: string) => Buffer.from(text);
// Few, since SeaweedFS has each loser sleep for seconds.
const racers = [0, 1, 2];

/** What every store must do. */
export function storeSuite(newLocation: () => string) {
  let location: string;
  let store: Store;
  const text = async (key: string) => Buffer.from((await store.read(key))!.bytes).toString();
  const keys = async (prefix: string) => (await store.list(prefix)).map(({ key }) => key);
  beforeEach(async () => {
    ({ store, location } = await openWorkspace(newLocation(), { cacheDir: scratch() }));
  });

  test.each(['plain', 'a/b/c.json', 'with space+plus%20&=#é中.csv', "it's <b>"])('keeps the key %s', async (key) => {
    expect(await store.read(`k/${key}`)).toBeUndefined();
    await store.write(`k/${key}`, bytes('first'));
    await store.write(`k/${key}`, bytes('second'));
    expect(await text(`k/${key}`)).toBe('second');
    expect(await store.list('k/')).toEqual([{ key: `k/${key}`, size: 6, modified: expect.closeTo(Date.now(), -6) }]);
    expect(store.locate(`k/${key}`)).toBe(`${location}/k/${key}`);
  });

  test('keeps an empty object', async () => {
    await store.write('empty', bytes(''));
    expect(await text('empty')).toBe('');
  });

  test('writes only while the condition holds', async () => {
    expect(await store.write('k', bytes('one'), 'absent')).toBe(true);
    expect(await store.write('k', bytes('two'), 'absent')).toBe(false);
    const { tag } = (await store.read('k'))!;
    expect(await store.write('k', bytes('three'), { tag })).toBe(true);
    expect(await store.write('k', bytes('four'), { tag })).toBe(false);
    expect(await text('k')).toBe('three');
    const last = (await store.read('k'))!;
    await store.remove('k');
    expect(await store.write('k', bytes('five'), { tag: last.tag })).toBe(false);
    expect(await store.read('k')).toBeUndefined();
  });

  test('lets one of racing writers win, even if they write the same', async () => {
    const created = await Promise.all(racers.map(() => store.write('k', bytes('same'), 'absent')));
    expect(created.filter(Boolean)).toHaveLength(1);
    const { tag } = (await store.read('k'))!;
    const replaced = await Promise.all(racers.map((racer) => store.write('k', bytes(`${racer}`), { tag })));
    expect(replaced.filter(Boolean)).toHaveLength(1);
    expect(await text('k')).toBe(`${replaced.indexOf(true)}`);
  });

  test('loses no update of racing writers', async () => {
    await writeJson(store, 'list', []);
    const append = async (racer: number) => {
      for (;;) {
        const { value, tag } = (await readTaggedJson<number[]>(store, 'list'))!;
        if (await writeJson(store, 'list', [...value, racer], { tag })) return;
      }
    };
    await Promise.all(racers.map(append));
    expect(JSON.parse(await text('list')).sort()).toEqual(racers);
  });

  test('lists by the start of a key, and removes by whole names', async () => {
    for (const key of ['m/a/1', 'm/a/deep/2', 'm/ab/3', 'm/b']) await store.write(key, bytes(key));
    expect(await keys('m/a/')).toEqual(['m/a/1', 'm/a/deep/2']);
    expect(await keys('m/a')).toEqual(['m/a/1', 'm/a/deep/2', 'm/ab/3']);
    expect(await keys('nothing/')).toEqual([]);
    expect(await store.read('m/a')).toBeUndefined();
    for (const key of ['m/a', 'm/b', 'm/never']) await store.remove(key);
    expect(await keys('m/')).toEqual(['m/ab/3']);
  });

  test('lists over 1,000 objects', async () => {
    const many = Array.from({ length: 1010 }, (_, index) => `many/${String(index).padStart(4, '0')}`);
    await mapLimited(many, 16, (key) => store.write(key, bytes('x')));
    expect(await keys('many/')).toEqual(many);
  });

  test.each(['../out', 'a/../../out', '/out', 'a\\..\\out', ''])('refuses the key "%s"', async (key) => {
    await expect(store.write(key, bytes('x'))).rejects.toThrow("can't name");
    await expect(store.remove(key)).rejects.toThrow("can't name");
  });
}

import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../../core/engine/store/store';
import { promote } from '../../../core/model/registry/champion';
import { register } from '../../../core/model/registry/register';
import { resolveModel } from '../../../core/model/registry/resolve';
import { IN_SESSION, candidate, monthFacts, type Sketch } from './candidates';
import { registry as plainRegistry } from './registry';

async function registry(...sketches: Sketch[]) {
  const made = await plainRegistry(...sketches);
  const { path } = made;
  /** Which data each file of a version is of, and which number it bears. */
  const contents = (version: number) => {
    const text = (name: string) => readFileSync(path(`v${version}`, name), 'utf8');
    const [model, record] = [JSON.parse(text('model.json')), JSON.parse(text('version.json'))];
    return [
      model.version,
      model.madeBy.files[0].digest,
      record.version,
      record.data.raw,
      text('sample.csv'),
      text('report.html'),
    ];
  };
  return { ...made, contents };
}

const whole = (version: number, data: string) => [
  version,
  data,
  version,
  data,
  `sample of ${data}\n`,
  `report of ${data}, version ${version}\n`,
];

/** A store whose process dies after so many writes. */
function dyingAfter(store: Store, writes: number): Store {
  return Object.assign(Object.create(store), {
    async write(...args: Parameters<Store['write']>) {
      if (writes-- <= 0) throw new Error('killed');
      return store.write(...args);
    },
  });
}

test('versions are numbered for each name, and record what made them', async () => {
  const { workspace, add, contents } = await registry({ data: 'a' }, { name: 'other', data: 'a' });
  expect(await add({ data: 'b', run: 'night-2' })).toMatchObject({
    version: 2,
    promoted: true,
    unchanged: false,
    warnings: [],
  });
  expect([contents(1), contents(2)]).toEqual([whole(1, 'a'), whole(2, 'b')]);
  expect((await resolveModel(workspace, 'delay')).madeBy).toMatchObject({
    workflowId: 'night-2',
    settings: { lead: 0 },
  });
  expect(await resolveModel(workspace, 'other')).toMatchObject({ name: 'other', version: 1 });
});

test.each<[string, Sketch]>([
  ['the same files', { data: 'a', joined: 'partitioned' }],
  ['other files that join to the same table', { data: 'longer weather', joined: 'a' }],
  ['a formula with other spaces', { data: 'a', settings: { formula: 'ArrDel15~CRSDepTime' } }],
])('a run with %s adds nothing, and neither compares nor reports', async (_, sketch) => {
  const { store, numbers } = await registry({ data: 'a' });
  const again = candidate(sketch);
  expect(await register(dyingAfter(store, 0), again, IN_SESSION)).toMatchObject({
    version: 1,
    promoted: true,
    unchanged: true,
  });
  for (const work of [again.compare, again.measure, again.render]) expect(work).not.toHaveBeenCalled();
  expect(await numbers()).toEqual([1]);
});

test('going back to earlier data is a new version, but a late retry of the earlier run is not', async () => {
  const { add } = await registry({ data: 'a', run: 'first' }, { data: 'b' });
  expect(await add({ data: 'a', run: 'first' })).toMatchObject({ version: 1, promoted: false, unchanged: false });
  expect(await add({ data: 'a' })).toMatchObject({ version: 3 });
});

describe.each([0, 1, 2, 3, 4, 5])('a process that dies after %i of its 6 writes', (writes) => {
  async function died() {
    const made = await registry({ data: 'a' });
    await expect(made.add({ data: 'b', run: 'dead' }, dyingAfter(made.store, writes))).rejects.toThrow('killed');
    return made;
  }

  test('leaves no half version in sight, and its retry adds one', async () => {
    const { workspace, add, path, numbers, contents } = await died();
    expect(await numbers()).toEqual([1]);
    expect((await resolveModel(workspace, 'delay')).version).toBe(1);
    if (existsSync(path('v2/model.json'))) expect(contents(2)).toEqual(whole(2, 'b'));
    expect(await add({ data: 'b', run: 'dead' })).toMatchObject({ version: 2, promoted: true, unchanged: false });
    expect(readdirSync(path())).toEqual(['registry.json', 'v1', 'v2']);
    expect(contents(2)).toEqual(whole(2, 'b'));
  });

  test("never mixes its files with the next run's", async () => {
    const { add, numbers, contents } = await died();
    await add({ data: 'c' });
    const expected = writes ? ['a', 'b', 'c'] : ['a', 'c'];
    expect((await numbers()).map(contents)).toEqual(expected.map((data, position) => whole(position + 1, data)));
  });
});

test('racing writers get a number each, and twins one between them', async () => {
  const { store, add, numbers, contents } = await registry({ data: 'first' });
  const data = ['a', 'b', 'c', 'd', 'a', 'b'];
  const [added] = await Promise.all([
    Promise.all(data.map((one) => add({ data: one, run: one }))),
    promote(store, 'delay', 1),
  ]);
  expect(await numbers()).toEqual([1, 2, 3, 4, 5]);
  expect(added.map(({ version }) => contents(version))).toEqual(
    added.map(({ version }, position) => whole(version, data[position])),
  );
});

test('an attempt that has outlived its session changes nothing', async () => {
  const { store, path } = await registry({ data: 'a' });
  const before = readFileSync(path('registry.json'), 'utf8');
  const late = candidate({ data: 'b' });
  // The session ends while the report is being drawn.
  const assertInSession = async () => {
    if (late.render.mock.calls.length) throw new Error('session over');
  };
  await expect(register(store, late, { ...IN_SESSION, assertInSession })).rejects.toThrow('session over');
  expect(readFileSync(path('registry.json'), 'utf8')).toBe(before);
  expect(existsSync(path('v2'))).toBe(false);
});

test('a deleted ledger or version costs no number and stops no run', async () => {
  const { add, path, contents } = await registry({ data: 'a' }, { data: 'b' });
  rmSync(path('v2/model.json'));
  expect(await add({ data: 'b' })).toMatchObject({
    version: 3,
    promoted: true,
    reason: expect.stringContaining('missing'),
  });
  rmSync(path('registry.json'));
  expect(await add({ data: 'c' })).toMatchObject({ version: 4 });
  expect(contents(1)).toEqual(whole(1, 'a'));
});

test.each(['report.html', 'sample.csv', 'version.json'])(
  'a champion without its %s is still defended',
  async (file) => {
    const { add, path } = await registry({ data: 'a' });
    rmSync(path('v1', file));
    expect(await add({ data: 'b', loss: 2 })).toMatchObject({
      promoted: false,
      reason: expect.stringContaining('100%'),
    });
  },
);

test('a champion that is lost gives way only to a model that converged', async () => {
  const { add, path } = await registry({ data: 'a' });
  writeFileSync(path('v1/model.json'), '{');
  expect(await add({ data: 'b', converged: false })).toMatchObject({ promoted: false });
  expect(await add({ data: 'c', loss: 2 })).toMatchObject({ promoted: true });
});

test.each(['model.json', 'version.json'])(
  'a champion whose %s is of a newer format is not taken for lost',
  async (file) => {
    const { add, path, numbers } = await registry({ data: 'a' });
    writeFileSync(path('v1', file), '{"format": 99}');
    await expect(add({ data: 'b', loss: 2 })).rejects.toThrow('Upgrade');
    expect(await numbers()).toEqual([1]);
  },
);

test('the report is told what changed since the last version', async () => {
  const { store } = await registry({
    data: 'a',
    months: ['2023-12', '2024-01', '2024-02'].map((month) => monthFacts(month)),
  });
  const months = [monthFacts('2024-01', { perDay: 990 }), monthFacts('2024-02'), monthFacts('2024-03')];
  const next = candidate({ data: 'b', months, settings: { maxIterations: 50 } });
  await register(store, next, IN_SESSION);
  expect(next.render.mock.calls[0][0].previous?.changes).toEqual([
    'Added month: 2024-03.',
    'Removed month: 2023-12.',
    'Revised month: 2024-01.',
    'New or changed files: b.csv.',
    'The setting max-iterations changed from 25 to 50.',
    'The setting test changed from 2024-02-01..2024-02-29 to 2024-03-01..2024-03-31.',
  ]);
});

describe('resolveModel', () => {
  test('takes a name, a version, a model file or its folder', async () => {
    const { workspace, path } = await registry(
      { data: 'a' },
      { data: 'b', loss: 2 },
      { name: 'v1.2', data: 'a' },
      { name: '2024', data: 'a' },
    );
    const texts = ['delay', 'delay@2', path('v2/model.json'), path('v2'), 'v1.2', '2024'];
    const models = await Promise.all(texts.map((text) => resolveModel(workspace, text)));
    expect(models.map(({ name, version }) => `${name}@${version}`)).toEqual([
      'delay@1',
      'delay@2',
      'delay@2',
      'delay@2',
      'v1.2@1',
      '2024@1',
    ]);
  });

  test('says what there is instead', async () => {
    const { workspace, path } = await registry({ data: 'a' }, { data: 'b' }, { data: 'c' });
    writeFileSync(path('other.json'), '{"format": 1}');
    const refusals = {
      'delay@9': 'There is no delay@9. Its versions are: 1..3.',
      'delay@0': 'There is no delay@0.',
      'delay@latest': 'Give NAME, or NAME@3',
      dealy: 'Name one of: delay.',
      'nowhere.json': 'nowhere.json',
      [path('other.json')]: 'not a Crosswind model file',
      [path('v1/sample.csv')]: 'not a Crosswind model file',
    };
    for (const [text, message] of Object.entries(refusals)) {
      await expect(resolveModel(workspace, text)).rejects.toMatchObject({
        name: 'InputError',
        message: expect.stringContaining(message),
      });
    }
  });
});

test('a version that fails to be made leaves no work running', async () => {
  const { store } = await registry();
  const failing = candidate({ data: 'a' });
  failing.render.mockRejectedValue(new Error('no report'));
  let isPacked = false;
  const usualWeek = async () => {
    while (!failing.render.mock.calls.length) await sleep(5);
    await sleep(50);
    isPacked = true;
    return failing.usualWeek();
  };
  await expect(register(store, { ...failing, usualWeek }, IN_SESSION)).rejects.toThrow('no report');
  expect(isPacked).toBe(true);
});

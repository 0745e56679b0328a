import { FolderStore } from '../../../core/engine/store/folder-store';
import { promote, rollBack } from '../../../core/model/registry/champion';
import { readLedger } from '../../../core/model/registry/ledger';
import { register } from '../../../core/model/registry/register';
import { scratch } from '../../support/folders';
import { IN_SESSION, candidate, monthFacts, type Sketch } from './candidates';

async function registry(...sketches: Sketch[]) {
  const store = new FolderStore(scratch());
  const add = (sketch: Sketch) => register(store, candidate(sketch), IN_SESSION);
  for (const sketch of sketches) await add(sketch);
  const ledger = async () => (await readLedger(store, 'delay'))!;
  return { store, add, ledger, champion: async () => (await ledger()).champions.at(-1) };
}

test('the first version is the champion, even unconverged', async () => {
  const { add } = await registry();
  expect(await add({ data: 'a', converged: false })).toMatchObject({
    promoted: true,
    reason: 'It is the first version.',
  });
});

test.each<[string, Omit<Sketch, 'data'>, boolean, RegExp]>([
  [
    'a better model',
    { loss: 0.98 },
    true,
    /0\.98000, is 2% below .* version 1 \(1\.00000\), on the same 1,200 test rows\.$/,
  ],
  ['one at the very tolerance', { loss: 1.005 }, true, /0\.5% above .* within the 0\.5% allowed/],
  ['one just beyond it', { loss: 1.0051 }, false, /0\.51% above .* beyond the 0\.5% allowed/],
  ['the same with a wider tolerance', { loss: 1.0051, tolerance: 0.01 }, true, /within the 1% allowed/],
  ['a worse one of another formula', { loss: 1.1, settings: { formula: 'ArrDel15 ~ Carrier' } }, false, /10% above/],
  ['a better one that did not converge', { loss: 0.5, converged: false }, false, /did not converge/],
  [
    'one of another recipe',
    { loss: 2, settings: { recipe: 'live', lead: 2 } },
    true,
    /can't be compared .* recipe changed from classic to live, lead/,
  ],
  ['one of another lead', { loss: 2, settings: { lead: 1 } }, true, /lead changed from 0 to 1/],
  ['one of another clock', { loss: 2, settings: { align: 'legacy' } }, true, /align changed/],
  [
    'an unconverged one of another recipe',
    { converged: false, settings: { recipe: 'live' } },
    false,
    /did not converge/,
  ],
  ["one whose rows the champion can't score", { loss: null }, false, /none of its test rows/],
])('the promotion rule on %s', async (_, sketch, promoted, reason) => {
  const { add, ledger, champion } = await registry({ data: 'a' });
  const added = await add({ data: 'b', ...sketch });
  expect(added).toMatchObject({ version: 2, promoted, reason: expect.stringMatching(reason) });
  expect(added.warnings).toEqual(promoted ? [] : [expect.stringContaining(added.reason)]);
  expect(await champion()).toBe(promoted ? 2 : 1);
  expect((await ledger()).decisions[1]).toMatchObject({ version: 2, by: 'gate', reason: added.reason });
  // A night with nothing new tells the same story.
  expect(await add({ data: 'b', ...sketch })).toEqual({ ...added, unchanged: true });
});

test('the reason says where the champion trained on the test rows', async () => {
  const months = ['2024-01', '2024-02', '2024-03', '2024-04'].map((month) => monthFacts(month));
  const { add } = await registry({ data: 'a', months: months.slice(0, 3) });
  const reasonWith = async (count: number) =>
    (await add({ data: `${count}`, months: months.slice(0, count), loss: 2 })).reason;
  expect(await reasonWith(2)).toContain('The champion trained on the test rows of 2024-02-01..2024-02-29');
  expect(await reasonWith(3)).not.toContain('trained on');
  expect(await reasonWith(4)).not.toContain('trained on');
});

test('a rollback holds until there is new data, whatever the settings', async () => {
  const { store, add, champion } = await registry({ data: 'a' }, { data: 'b' });
  await rollBack(store, 'delay');
  expect(await add({ data: 'b' })).toMatchObject({
    version: 2,
    promoted: false,
    reason: expect.stringContaining('Rolled back'),
  });
  for (const settings of [{ maxIterations: 9 }, { recipe: 'live' }]) {
    expect(await add({ data: 'b', loss: 0.5, settings })).toMatchObject({
      promoted: false,
      reason: expect.stringContaining('holds'),
    });
  }
  expect(await champion()).toBe(1);
  expect(await add({ data: 'c' })).toMatchObject({ version: 5, promoted: true });
  expect(await add({ data: 'c', settings: { maxIterations: 9 } })).toMatchObject({ version: 6, promoted: true });
});

test('rollbacks step back along the champions, past refused versions', async () => {
  const { store, champion } = await registry({ data: 'a' }, { data: 'b' }, { data: 'c', loss: 2 }, { data: 'd' });
  await expect(rollBack(store, 'delay', 3)).rejects.toThrow('models promote delay@3');
  await rollBack(store, 'delay');
  expect(await champion()).toBe(2);
  await rollBack(store, 'delay');
  expect(await champion()).toBe(1);
  await expect(rollBack(store, 'delay')).rejects.toThrow('no champion before version 1');
});

test('a promotion by hand overrules the promotion rule, holds, and can be rolled back', async () => {
  const { store, add, champion } = await registry({ data: 'a' }, { data: 'b', loss: 2 });
  await promote(store, 'delay', 2, 'The storm was real.');
  expect(await add({ data: 'b' })).toMatchObject({
    version: 2,
    promoted: true,
    reason: 'The storm was real.',
    warnings: [],
  });
  expect(await add({ data: 'b', settings: { maxIterations: 9 } })).toMatchObject({ version: 3, promoted: false });
  await rollBack(store, 'delay');
  expect(await champion()).toBe(1);
});

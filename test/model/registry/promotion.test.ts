import { promote, rollBack } from '../../../core/model/registry/champion';
import { foresee } from '../../../core/model/registry/register';
import { candidate, monthFacts, type Sketch } from './candidates';
import { registry } from './registry';

const spring = (march: Parameters<typeof monthFacts>[1] = {}, ...later: string[]) => [
  monthFacts('2024-01'),
  monthFacts('2024-02'),
  monthFacts('2024-03', march),
  ...later.map((month) => monthFacts(month)),
];

test('the first version is the champion, even unconverged', async () => {
  const { add } = await registry();
  expect(await add({ data: 'a', converged: false })).toMatchObject({
    promoted: true,
    reason: 'It is the first version.',
  });
});

test.each<[string, Omit<Sketch, 'data'>, boolean]>([
  ['that ranks backwards', { auc: 0.27 }, false],
  ['that may be guessing', { auc: 0.51 }, false],
  ['that ranks backwards on few rows', { auc: 0.27, rows: 300 }, false],
  ['that is clearly worse than a constant', { answering: [{ logLoss: 2.1, lossError: 0.01 }] }, false],
  ['that is worse than a constant by chance', { answering: [{ logLoss: 2.1, lossError: 0.06 }] }, true],
  ['with too few rows to prove itself', { auc: 0.51, rows: 300 }, true],
])('a first version %s', async (_, sketch, promoted) => {
  const { add, champion } = await registry();
  expect(await add({ data: 'a', ...sketch })).toMatchObject({ promoted, held: false, champion: promoted ? 1 : null });
  await add({ data: 'b' });
  expect(await champion()).toBe(2);
});

// prettier-ignore
const RULINGS: [string, Omit<Sketch, 'data'>, 'promoted' | 'refused' | 'held', RegExp][] = [
  ['a better model', { loss: 0.98 }, 'promoted', /^Version 2 is more accurate than version 1 \(log loss 0.9800 against 1.0000 on the same 1,200 test rows; lower is better\)\.$/],
  ['one at the very tolerance', { loss: 1.005 }, 'promoted', /slightly less .* 0.5% worse, within the 0.5% allowed/],
  ['one just beyond it', { loss: 1.0051 }, 'refused', /0.51% worse, beyond the 0.5% allowed. Version 1 stays/],
  ['the same with a wider tolerance', { loss: 1.0051, tolerance: 0.01 }, 'promoted', /within the 1% allowed/],
  ['a worse one of another formula', { loss: 1.1, settings: { formula: 'ArrDel15 ~ Carrier' } }, 'refused', /10% worse/],
  ['a better one that did not converge', { loss: 0.5, converged: false }, 'refused', /did not converge/],
  ['a better one that ranks backwards', { loss: 0.5, auc: 0.27 }, 'refused', /no better than chance/],
  ['a better one that may be guessing', { loss: 0.5, auc: 0.51 }, 'refused', /no better than chance/],
  ['a better one whose schedule loses to a constant', { loss: 0.5, answering: [{ basis: 'weather', logLoss: 0.5, lossError: 0.01 }, { basis: 'schedule', logLoss: 2.1, lossError: 0.01 }] }, 'refused', /worse than a constant on the basis schedule/],
  ['a better one on 999 rows', { loss: 0.5, rows: 999 }, 'refused', /too few rows: 999, where 1,000/],
  ['the same with a lower limit', { loss: 0.5, rows: 999, minTestRows: 999 }, 'promoted', /999 test rows/],
  ['one with few late flights', { loss: 0.5, late: 19 }, 'refused', /19 rows with the outcome/],
  ['one with few others', { loss: 0.5, late: 1199 }, 'refused', /1 row without the outcome/],
  ['a leap in AUC', { loss: 0.8, auc: 0.74 }, 'held', /leapt to 0.740.* 0.600.* leak/],
  ['a leap that lifts the champion too', { auc: 0.74, championAuc: 0.74 }, 'held', /leak/],
  ['a small leap past the champion', { auc: 0.68 }, 'held', /leak/],
  ['an easy month', { auc: 0.68, championAuc: 0.67 }, 'promoted', /as accurate as/],
  ['a champion that has decayed', { loss: 0.9, auc: 0.61, championAuc: 0.53 }, 'promoted', /more accurate/],
  ['a leap from another recipe', { loss: 0.8, auc: 0.78, settings: { recipe: 'live' } }, 'promoted', /own joins \(recipe live against classic\)/],
  ['a month that is newly odd', { months: spring({ late: 0.6 }) }, 'held', /late share of 2024-03/],
  ['a month with half its rows', { months: spring({ perDay: 450 }) }, 'held', /row count of 2024-03/],
  ['a month without weather', { months: spring({ weather: 0 }) }, 'held', /weather coverage of 2024-03/],
  ['a month that is missing', { months: spring({}, '2024-05') }, 'held', /row count of 2024-04/],
  ['a worse one of another recipe', { loss: 1.2, settings: { recipe: 'live' } }, 'held', /less accurate.* own joins/],
  ['a slightly worse one of another lead', { loss: 1.001, settings: { lead: 1 } }, 'held', /lead 1 against 0/],
  ['a better one on the legacy clock', { loss: 0.9, settings: { align: 'legacy' } }, 'held', /hindsight \(align is legacy/],
  ['a better one that follows the aircraft', { loss: 0.9, reads: 'AircraftDelay' }, 'held', /hindsight \(it reads AircraftDelay/],
  ['one for some flights only', { loss: 0.9, settings: { where: 'Distance > 500' } }, 'held', /only for the flights where/],
  ['an unconverged one of another recipe', { converged: false, settings: { recipe: 'live' } }, 'refused', /did not converge/],
  ["one whose rows the champion can't score", { loss: null }, 'held', /none of its test rows/],
  ['a better one, if promotion is manual', { loss: 0.9, promotion: 'manual' }, 'held', /manual.* would have been promoted/],
  ['the worst, if promotion is always', { loss: 2, auc: 0.27, promotion: 'always' }, 'promoted', /always.* would have been refused/],
];

test.each(RULINGS)('the promotion rule on %s', async (_, sketch, action, reason) => {
  const { add, ledger, workspace } = await registry({ data: 'a' });
  const [promoted, held] = [action === 'promoted', action === 'held'];
  const added = await add({ data: 'b', run: 'tonight', ...sketch });
  expect(added).toMatchObject({ version: 2, promoted, held, champion: promoted ? 2 : 1 });
  expect(added.reason).toMatch(reason);
  expect(added.warnings.filter((warning) => warning.includes(added.reason))).toHaveLength(promoted ? 0 : 1);
  expect(added.notices).toEqual([{ event: action, text: expect.stringContaining(added.reason) }]);
  const command = `crosswind models promote delay@2 --workspace ${workspace.location}`;
  expect([added.command, added.reason.endsWith(command)]).toEqual(held ? [command, true] : [undefined, false]);
  expect((await ledger()).decisions[1]).toMatchObject({ version: 2, action, by: 'gate', reason: added.reason });
  // A retry tells the same story, and so does a night with nothing new, but to nobody.
  expect(await add({ data: 'b', run: 'tonight', ...sketch })).toEqual(added);
  expect(await add({ data: 'b', ...sketch })).toEqual({ ...added, unchanged: true, notices: [] });
});

test.each<[string, Omit<Sketch, 'data'>, Omit<Sketch, 'data'>]>([
  ['a leap', { auc: 0.8 }, { auc: 0.81, championAuc: 0.8 }],
  ['an odd late share', { months: spring({ late: 0.6 }) }, { months: spring({ late: 0.61 }, '2024-04') }],
  ['a missing month', { months: spring({}, '2024-05') }, { months: spring({}, '2024-05', '2024-06') }],
  ['hindsight', { settings: { align: 'legacy' } }, { settings: { align: 'legacy' } }],
])('%s is held night after night, until a person accepts it', async (_, first, later) => {
  const { store, add } = await registry({ data: 'a' }, { data: 'b', ...first });
  expect(await add({ data: 'c', ...later })).toMatchObject({ held: true });
  await promote(store, 'delay', 2);
  expect(await add({ data: 'd', ...later })).toMatchObject({ promoted: true });
  expect(await add({ data: 'e', ...later })).toMatchObject({ promoted: true });
});

test.each<[string, Omit<Sketch, 'data'>, Omit<Sketch, 'data'>, boolean]>([
  ['ranked backwards', { auc: 0.27, promotion: 'always' }, { auc: 0.69, championAuc: 0.27 }, false],
  ['was unlucky on a few rows', { auc: 0.53, rows: 80 }, { auc: 0.69, championAuc: 0.68 }, false],
  ['was lucky on a few rows', { auc: 0.9, rows: 80 }, { auc: 0.83, championAuc: 0.68 }, true],
])('the test of a champion that %s is no standard for a leak', async (_, first, second, held) => {
  const { add } = await registry({ data: 'a', ...first });
  expect(await add({ data: 'b', ...second })).toMatchObject({ held, promoted: !held });
});

test('an accepted month is held again if it changes again', async () => {
  const { add } = await registry({ data: 'a', months: spring({ late: 0.5 }) });
  expect(await add({ data: 'b', months: spring({ late: 0.9 }) })).toMatchObject({ held: true });
});

test('small losses count together, and gc keeps the champion that they are measured from', async () => {
  const { add, gc, numbers, champion } = await registry({ data: 'good' });
  const losses: Record<number, number> = { 1: 1 };
  const promoted = [];
  for (let version = 2; version <= 9; version++) {
    losses[version] = 1 + 0.0015 * (version - 1);
    promoted.push((await add({ data: `${version}`, loss: losses[version], losses })).promoted);
    await gc(1);
  }
  expect(promoted).toEqual([true, true, true, false, false, false, false, false]);
  expect([await champion(), await numbers()]).toEqual([4, [1, 3, 4, 9]]);
  // Once it is beaten, it may go.
  await add({ data: 'better', loss: 0.99, losses });
  await gc(1);
  expect(await numbers()).toEqual([4, 10]);
});

test('an honest model replaces one with hindsight without comparison, unless it is no better than chance', async () => {
  const { add } = await registry({ data: 'a', reads: 'ProjectedDelay', auc: 0.8 });
  expect(await add({ data: 'a', auc: 0.5 })).toMatchObject({ promoted: false });
  expect(await add({ data: 'b', loss: 2 })).toMatchObject({
    promoted: true,
    reason: expect.stringContaining('not compared'),
  });
});

test.each<[string, Sketch, number]>([
  ['was refused', { data: 'a', loss: 2, settings: { maxIterations: 9 } }, 1],
  ['was held', { data: 'a', loss: 2, settings: { lead: 9 } }, 1],
  ['read other files', { data: 'other', loss: 2 }, 1],
  ['was promoted', { data: 'a', loss: 0.5, settings: { learner: 'trees' } }, 2],
])('the night after a one-off run that %s adds nothing, and names the champion', async (_, oneOff, champion) => {
  const { store, add, numbers } = await registry({ data: 'a' }, oneOff);
  const standing = { version: 1, promoted: champion === 1, champion };
  expect(await foresee(store, candidate({ data: 'a' }))).toMatchObject(standing);
  expect(await add({ data: 'a' })).toMatchObject({ ...standing, unchanged: true, notices: [] });
  expect(await foresee(store, candidate({ data: 'new' }))).toEqual({
    why: expect.stringMatching(/^the data.* changed/),
  });
  expect(await numbers()).toEqual([1, 2]);
});

test('with manual, even the first version waits, and gc keeps it', async () => {
  const { store, add, gc, numbers, champion } = await registry();
  expect(await add({ data: 'a', promotion: 'manual' })).toMatchObject({ held: true, champion: null });
  await add({ data: 'b', auc: 0.3 });
  await gc(1);
  expect(await numbers()).toEqual([1, 2]);
  await promote(store, 'delay', 1);
  expect(await champion()).toBe(1);
});

test('always promotes the version that was refused, once, and undoes no rollback', async () => {
  const { store, add } = await registry({ data: 'a' }, { data: 'b', loss: 2 });
  const insist = (run: string) => add({ data: 'b', loss: 2, promotion: 'always', run });
  const first = await insist('again');
  expect(first).toMatchObject({ version: 2, promoted: true, unchanged: true, notices: [{ event: 'promoted' }] });
  expect(await insist('again')).toEqual(first);
  await rollBack(store, 'delay');
  expect(await insist('later')).toMatchObject({ promoted: false, champion: 1, notices: [] });
});

test('a name keeps one outcome', async () => {
  const { add } = await registry({ data: 'a' });
  const settings = { outcome: 'Cancelled' };
  await expect(add({ data: 'a', settings })).rejects.toThrow(/predicts ArrDel15.*--name delay-cancelled/);
  expect(await add({ name: 'other', data: 'a', settings })).toMatchObject({ promoted: true });
  await expect(add({ name: 'other', data: 'b' })).rejects.toThrow('predicts Cancelled');
});

test('the reason says where the champion trained on the test rows', async () => {
  const months = ['2024-01', '2024-02', '2024-03', '2024-04'].map((month) => monthFacts(month));
  const { add } = await registry({ data: 'a', months: months.slice(0, 3) });
  const reasonWith = async (count: number) =>
    (await add({ data: `${count}`, months: months.slice(0, count), loss: 2 })).reason;
  expect(await reasonWith(2)).toContain('Version 1 trained on the test rows of 2024-02-01..2024-02-29');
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

test('a rollback outlasts a failed trial on other data, and gc of the version that it undid', async () => {
  const { store, add, gc } = await registry({ data: 'a' }, { data: 'b' });
  await rollBack(store, 'delay');
  await add({ data: 'other', loss: 2 });
  await gc(1);
  expect(await add({ data: 'b' })).toMatchObject({ promoted: false, champion: 1 });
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

import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { promote, rollBack } from '../../../core/model/registry/champion';
import { surveyModels } from '../../../core/model/registry/damage';
import { resolveModel } from '../../../core/model/registry/resolve';
import { handoverOf } from '../../../core/pipeline/handover';
import { nights, registry } from './registry';

describe('a lost ledger', () => {
  test('is rebuilt as it was, with the choices of people', async () => {
    const { store, add, path, ledger, workspace } = await registry(...nights(2), { data: 'bad', loss: 2 });
    await promote(store, 'delay', 3, 'to try it');
    await add({ data: 'slightly worse', loss: 1.001 });
    await add({ data: 'held', promotion: 'manual' });
    await rollBack(store, 'delay', 2);
    const before = await ledger();
    rmSync(path('registry.json'));
    expect(await ledger()).toEqual({ ...before, rebuiltAt: expect.any(String) });
    expect(await resolveModel(workspace, 'delay')).toMatchObject({ version: 2 });
    expect((await surveyModels(store)).warnings).toEqual([expect.stringMatching(/was lost.* champion is version 2/)]);
    expect(existsSync(path('registry.json'))).toBe(false);

    expect(await add({ data: 'worse', loss: 2 })).toMatchObject({
      version: 6,
      promoted: false,
      champion: 2,
      warnings: [expect.stringContaining('was lost'), expect.stringContaining('not promoted')],
    });
    expect((await surveyModels(store)).warnings).toEqual([]);
  });

  test('makes no copy of the champion, and lets gc remove nothing meanwhile', async () => {
    const { add, path, gc, numbers } = await registry(...nights(4));
    rmSync(path('registry.json'));
    await gc(1);
    expect(await add(nights(4)[3])).toMatchObject({ version: 4, unchanged: true });
    expect([await numbers(), existsSync(path('registry.json'))]).toEqual([[1, 2, 3, 4], true]);
  });

  test('is refused with the remedy if a version has lost its record too', async () => {
    const { add, path } = await registry(...nights(2));
    for (const file of ['registry.json', 'v2/version.json']) rmSync(path(file));
    await expect(add({ data: 'next' })).rejects.toThrow(/registry\.json: .*v2\/version\.json.*Restore either/);
    rmSync(path('v2'), { recursive: true });
    expect(await add({ data: 'next', loss: 2 })).toMatchObject({ champion: 1 });
  });
});

test.each([
  ['damaged', (file: string) => writeFileSync(file, '{')],
  ['missing', (file: string) => rmSync(file)],
])('gc and a rollback pass over a %s model, to the last good one', async (_, spoil) => {
  const { store, path, gc, numbers } = await registry(...nights(5));
  for (const version of [3, 4]) spoil(path(`v${version}/model.json`));
  await expect(rollBack(store, 'delay', 4)).rejects.toThrow('v4/model.json');
  await gc(2);
  expect(await numbers()).toEqual([2, 4, 5]);
  const { champions, decisions } = await rollBack(store, 'delay');
  expect(champions).toEqual([2]);
  expect(decisions.at(-1)?.reason).toContain('Passed over as damaged: version 4');
});

test('the champion before a damaged one defends its place, and the warning says how to go back', async () => {
  const { add, path } = await registry(...nights(2));
  writeFileSync(path('v2/model.json'), '{');
  const worse = await add({ data: 'worse', loss: 2 });
  expect(worse).toMatchObject({ promoted: false, reason: expect.stringContaining('than version 1') });
  expect(worse.warnings.at(-1)).toMatch(/v2\/model\.json: .*models rollback delay/);
  expect(await add({ data: 'as good' })).toMatchObject({ promoted: true });
});

test("a graph's step is not handed a damaged champion, and still gets the run's own version", async () => {
  const { workspace, add, path } = await registry({ data: 'a' });
  const model = { name: 'delay', ...(await add({ data: 'b', loss: 2 })) };
  const handed = async () => Object.keys((await handoverOf({ workspace } as never, 'persistModel', { model })).files);
  const whole = await handed();
  expect(whole).toContain('champion.json');
  for (const damage of [(file: string) => writeFileSync(file, '{'), rmSync]) {
    damage(path('v1/model.json'));
    expect(await handed()).toEqual(whole.filter((name) => name !== 'champion.json'));
  }
});

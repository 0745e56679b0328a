// The small documents that release 0.4.0 stores.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readWritten } from '../../core/engine/parts/step-writes';
import { Targets } from '../../core/engine/publishing/targets';
import { isGranted } from '../../core/engine/runs/grants';
import { pipelineFolder } from '../../core/engine/runs/part-records';
import { digestOfBytes } from '../../core/engine/store/digest';
import { Trigger } from '../../core/engine/triggers/trigger';
import { openWorkspace } from '../../core/engine/workspace/open';
import { Delay } from '../../core/model/minutes/delay';
import { indicesOf } from '../../core/model/minutes/traits';
import { ROOT, scratch } from '../support/folders';

const SHOP = pipelineFolder('shop');

async function workspaceWith(key: string, fixture: string) {
  const workspace = await openWorkspace(scratch());
  await workspace.store.write(key, readFileSync(join(ROOT, 'test/fixtures/release-0.4.0', fixture)));
  return workspace;
}

test('a trigger starts the run that was due', async () => {
  const workspace = await workspaceWith(`triggers/${SHOP}.json`, 'trigger.json');
  const [start, info] = [jest.fn(async () => true), jest.fn()];
  const host = { workspace, start, log: { info } } as never;
  jest.spyOn(Date, 'now').mockReturnValue(Date.parse('2027-01-02'));
  await new Trigger(host, 'shop', { after: ['other'] }, '2027-01-01T00:00:00.000Z').look();
  jest.restoreAllMocks();
  expect(start).toHaveBeenCalledTimes(1);
  expect(info).toHaveBeenCalledWith('Starting a run', { pipeline: 'shop', why: 'in/a.csv changed' });
});

test("the folders of a step's parts are known", async () => {
  const { store } = await workspaceWith(`parts/${SHOP}/targets-${digestOfBytes('out/{label}')}.json`, 'targets.json');
  expect([...(await new Targets(store, 'shop', 'out/{label}').read()).labels]).toEqual([['out/a.csv', 'a.csv']]);
});

test('the files that steps changed are known', async () => {
  const { store } = await workspaceWith(`parts/${SHOP}/changed.json`, 'changed.json');
  const known = { fact: 'there', isMade: true, lostAt: 1798761600000, isRead: false, madeAt: 0, loader: '' };
  expect([...(await readWritten(store, 'shop')).files]).toEqual([['shop.db', known]]);
});

test("a schedule's grant holds, and one of a newer format is refused by name", async () => {
  const key = `grants/${digestOfBytes('crosswind-delay')}.json`;
  const { store } = await workspaceWith(key, 'grant.json');
  expect(await isGranted(store, 'crosswind-delay', { keep: 1 })).toBe(true);
  await store.write(key, Buffer.from('{"format":2}'));
  await expect(isGranted(store, 'crosswind-delay', { keep: 1 })).rejects.toThrow(/grants.*format 2/);
});

// The file has no knots of its own. Its delays are spread evenly from -90 to 15 minutes, and from there to 720.
test("a model's minutes mean what they did", () => {
  const minutes = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/release-0.4.0/minutes.json'), 'utf8'));
  const delay = new Delay(minutes, undefined, indicesOf(minutes, []), 0.25);
  expect([delay.summary().minutes, delay.lost]).toEqual([{ p10: -76, p50: -20, p90: 438 }, 0.02]);
  expect(delay.atLeast(60)).toBeCloseTo(0.25 * (660 / 705), 12);
});

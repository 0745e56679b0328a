import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { readLedger } from '../../../core/model/registry/ledger';
import { register } from '../../../core/model/registry/register';
import { resolveModel } from '../../../core/model/registry/resolve';
import { readVersion } from '../../../core/model/registry/versions';
import { scratch } from '../../support/folders';
import { IN_SESSION, candidate } from './candidates';

/** Version 2 was refused and removed, 3 was rolled back, and the writer of 4 died once it had logged it. */
async function openFixture() {
  const folder = scratch();
  cpSync(join(__dirname, '../../fixtures/registry-1'), folder, { recursive: true });
  return openWorkspace(folder);
}

test('a registry of format 1 opens', async () => {
  const workspace = await openFixture();
  const ledger = await readLedger(workspace.store, 'delay');
  expect(ledger).toMatchObject({
    lastNumber: 3,
    champions: [1],
    hold: { raw: 'c' },
    versions: [{ version: 1 }, { version: 3 }],
  });
  expect(ledger!.decisions.map(({ action }) => action)).toEqual(['promoted', 'refused', 'promoted', 'rolled back']);
  expect(await resolveModel(workspace, 'delay')).toMatchObject({ version: 1, intercept: -1 });
  expect((await readVersion(workspace.store, 'delay', 3)).record).toMatchObject({
    metrics: { logLoss: 0.9 },
    changes: expect.arrayContaining(['Added month: 2024-03.']),
  });
});

test('a registry of format 1 takes a new version, after the one that was logged', async () => {
  const workspace = await openFixture();
  expect(await register(workspace.store, candidate({ data: 'e' }), IN_SESSION)).toMatchObject({
    version: 5,
    reason: expect.stringContaining('version 4'),
  });
  expect((await resolveModel(workspace, 'delay@4')).madeBy.files).toEqual([{ path: '/data/d.csv', digest: 'd' }]);
});

test.each([
  ['newer', (text: string) => text.replace('"format": 1', '"format": 2'), /registry\.json: .*format 2.*Upgrade/],
  ['damaged', (text: string) => text.slice(0, 100), /registry\.json: This file is damaged/],
])('a %s ledger is refused, and left as it is', async (_, spoil, message) => {
  const workspace = await openFixture();
  const path = join(workspace.location, 'models/delay/registry.json');
  const text = spoil(readFileSync(path, 'utf8'));
  writeFileSync(path, text);
  await expect(resolveModel(workspace, 'delay')).rejects.toThrow(message);
  await expect(register(workspace.store, candidate({ data: 'e' }), IN_SESSION)).rejects.toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

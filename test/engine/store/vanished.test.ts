import { existsSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { assertUsable, isReadOnly } from '../../../core/engine/workspace/state';
import { scratch } from '../../support/folders';

const guard = { signal: new AbortController().signal, assertInSession: async () => {} };
const listing = (folder: string) => (existsSync(folder) ? readdirSync(folder, { recursive: true }) : undefined);
const remove = (folder: string) => rmSync(folder, { recursive: true });

describe.each([
  ['deleted', remove, 'moved or deleted'],
  ['moved', (folder: string) => renameSync(folder, `${folder}.moved`), 'moved or deleted'],
  ['emptied', (folder: string) => readdirSync(folder).forEach((it) => remove(join(folder, it))), 'moved or deleted'],
  ['made anew', (folder: string) => (remove(folder), openWorkspace(folder)), 'replaced by another'],
])('a workspace that is %s', (_, lose, words) => {
  const failure = { name: 'MachineError', message: expect.stringContaining(words) };

  test('refuses all use, and nothing is written in its place', async () => {
    const folder = join(scratch(), 'workspace');
    const workspace = await openWorkspace(folder);
    expect(await isReadOnly(workspace)).toBe(false);
    await lose(folder);
    const left = listing(folder);
    const { store } = workspace;
    for (const use of [
      () => store.read('a'),
      () => store.list(''),
      () => store.write('a/b', new Uint8Array()),
      () => store.remove('workspace.json'),
      () => workspace.withScratch(async () => {}),
      () => workspace.gather('step', { 'a/b': 'text' }, guard),
      () => assertUsable(workspace),
    ]) {
      await expect(use()).rejects.toMatchObject(failure);
    }
    expect(listing(folder)).toEqual(left);
  });

  test('fails a part that was being built', async () => {
    const folder = join(scratch(), 'workspace');
    const workspace = await openWorkspace(folder);
    const built = workspace.publish(workspace.refFor('step', 1, null), guard, async (out) => {
      await lose(folder);
      writeFileSync(join(out, 'a'), '');
    });
    await expect(built).rejects.toMatchObject(failure);
    expect(existsSync(join(folder, 'results'))).toBe(false);
  });
});

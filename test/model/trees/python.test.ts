import { chmodSync, readdirSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { findPython } from '../../../core/model/trees/python';
import { scratch } from '../../support/folders';
import { runningContext } from '../../support/lightgbm';

function programAt(name: string, script: string) {
  const path = join(scratch({ [name]: `#!/bin/sh\n${script}\n` }), name);
  chmodSync(path, 0o755);
  return path;
}

const READY = 'echo LightGBM is ready';
const BARE = `echo "No module named 'lightgbm'"`;
const pathOf = (...programs: string[]) => programs.map(dirname).join(delimiter);
const installing = (script: string) =>
  programAt(
    'micromamba',
    `while [ "$1" != --prefix ]; do shift; done; mkdir -p "$2/bin"; cp ${programAt('python', script)} "$2/bin"`,
  );
const find = async (env: NodeJS.ProcessEnv) =>
  findPython(await runningContext(), { XDG_CACHE_HOME: scratch(), ...env });

test('the variable comes before PATH, and PATH before the cache, but a Python without LightGBM is passed over', async () => {
  const [named, onPath, cached] = ['mine', 'python3', 'crosswind/lightgbm/bin/python'].map((it) =>
    programAt(it, READY),
  );
  const [bare, broken] = [programAt('python', BARE), programAt('python3', 'exit 9')];
  const env = { PATH: pathOf(bare, broken, onPath), XDG_CACHE_HOME: join(cached, '../../../..') };
  expect(await find({ ...env, CROSSWIND_PYTHON_BIN: named })).toBe(named);
  expect(await find(env)).toBe(onPath);
  expect(await find({ ...env, PATH: pathOf(bare) })).toBe(cached);
});

test.each([
  [() => '/no/python', 'it is not a program'],
  [() => programAt('python', BARE), "No module named 'lightgbm'"],
])('a wrong variable is refused, not passed over', async (named, why) => {
  await expect(find({ PATH: pathOf(programAt('python', READY)), CROSSWIND_PYTHON_BIN: named() })).rejects.toMatchObject(
    {
      name: 'InputError',
      message: expect.stringContaining(why),
    },
  );
});

test('micromamba installs it into the cache, once', async () => {
  const XDG_CACHE_HOME = scratch();
  const installed = await find({ PATH: pathOf(installing(READY)), XDG_CACHE_HOME });
  expect(await find({ XDG_CACHE_HOME })).toBe(installed);
});

test.each([
  [() => programAt('micromamba', 'echo no such package >&2; exit 1'), 'no such package'],
  [() => installing(BARE), "No module named 'lightgbm'"],
])('a failed install leaves nothing, and says why and what to do', async (micromamba, why) => {
  const XDG_CACHE_HOME = scratch();
  await expect(find({ PATH: pathOf(micromamba()), XDG_CACHE_HOME })).rejects.toThrow(
    `conda-forge failed (${why}). Install them with \`pip install lightgbm pyarrow\``,
  );
  expect(readdirSync(join(XDG_CACHE_HOME, 'crosswind'))).toEqual([]);
});

test('CROSSWIND_NO_INSTALL installs nothing', async () => {
  await expect(find({ PATH: pathOf(installing(READY)), CROSSWIND_NO_INSTALL: '1' })).rejects.toMatchObject({
    name: 'MachineError',
    message: expect.stringContaining('none was found. Install them'),
  });
});

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT, SHARED_DATA } from './folders';

/** The full path of a program that .ci/run installed, or that is on PATH. */
export function program(name: string) {
  const folders = [join(ROOT, '.tools/bin'), ...(process.env.PATH ?? '').split(delimiter)];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

function skipping(reason: string): jest.Describe {
  process.stderr.write(`Skipping part of ${expect.getState().testPath}: ${reason}.\n`);
  return describe.skip;
}

/** `describe` where the outside thing is there. Otherwise a skip that says why, or a failure under .ci/run. */
export function describeWith(what: string, found: unknown): jest.Describe {
  if (found) return describe;
  if (process.env.CROSSWIND_TEST_SKIP_NOTHING) throw new Error(`${what} is missing`);
  return skipping(`${what} is not installed`);
}

/** The real data is not part of the repository. */
export function describeWithRealData(): jest.Describe {
  return existsSync(SHARED_DATA) ? describe : skipping(`the real data is not in ${SHARED_DATA}`);
}

/** A Python that has these modules. */
export function pythonWith(modules: string) {
  const python = program('python') ?? program('python3');
  return python && spawnSync(python, ['-c', `import ${modules}`]).status === 0 ? python : undefined;
}

export const pyarrowPython = () => pythonWith('pyarrow');

/** The oldest Node that we support and the newest that there is, where .ci/run has installed them. */
export const NODES = Object.fromEntries(
  ['node-20', 'node-newest'].map((name) => [name, [join(ROOT, '.tools', name, 'bin/node')].find(existsSync)]),
);

import { join } from 'node:path';
import { refuseMixedSdk, refuseOldSdk } from '../../workers/sdk';
import { peerDependencies } from '../../package.json';
import { scratch } from '../support/folders';

const OURS = 'node_modules/crosswind';
const WORKER = 'node_modules/@temporalio/worker';

/** A project on 1.27, with more copies of the SDK's packages, each given as [folder, name, version]. */
function check(copies, host = (root) => ({ workflowsPath: join(root, 'src/workflows.js') })) {
  const all = [...['worker', 'workflow', 'activity', 'common'].map((name) => ['.', name, '1.27.0']), ...copies];
  const files = all.map(([folder, name, version]) => [
    join(folder, 'node_modules/@temporalio', name, 'package.json'),
    JSON.stringify({ version }),
  ]);
  const root = scratch(Object.fromEntries(files));
  return () => refuseMixedSdk(host(root), join(root, OURS), [join(root, WORKER, 'lib/index.js')]);
}

test('one SDK is accepted, even with a second common of its version', () => {
  expect(check([])).not.toThrow();
  expect(check([[WORKER, 'common', '1.27.0']])).not.toThrow();
});

test.each([
  [OURS, 'worker', '1.28.0', /2 copies of @temporalio\/worker: 1.27.0 in .* and 1.28.0 in .*crosswind/],
  [OURS, 'workflow', '1.27.0', /2 copies of @temporalio\/workflow/],
  [WORKER, 'workflow', '1.27.0', /2 copies of @temporalio\/workflow/],
  ['src', 'workflow', '1.28.0', /2 copies of @temporalio\/workflow/],
  ['.', 'workflow', '1.28.0', /worker is 1.27.0, but @temporalio\/workflow is 1.28.0/],
  [WORKER, 'activity', '1.28.0', /@temporalio\/activity is 1.28.0/],
  ['node_modules/@temporalio/workflow', 'common', '1.28.0', /@temporalio\/common is 1.28.0/],
])('a copy in %s of %s %s is refused by name', (folder, name, version, message) => {
  expect(check([[folder, name, version]])).toThrow(message);
});

test("a host's own bundle is refused if it holds two copies", () => {
  const module = (folder) => `/***/ "./${folder}node_modules/@temporalio/workflow/lib/index.js"\n`;
  const bundled = (code) => check([], () => ({ workflowBundle: { code } }));
  expect(bundled(module(''))).not.toThrow();
  expect(bundled(module('') + module(`${OURS}/`))).toThrow('2 copies of @temporalio/workflow');
});

test('an SDK is refused if it is older than the peer range', () => {
  const [oldest] = peerDependencies['@temporalio/worker'].match(/[\d.]+/);
  expect(() => refuseOldSdk(oldest)).not.toThrow();
  expect(() => refuseOldSdk('1.9.3')).toThrow(`needs @temporalio/worker ${oldest} or later, and finds 1.9.3`);
});

import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch } from '../support/folders';

/** Prints how a module of ours writes a size, and how many scripts V8 took bytecode for. */
const PROBE = `
  const vm = require('node:vm');
  let taken = 0;
  vm.Script = class extends vm.Script {
    constructor(...given) { super(...given); taken += this.cachedDataRejected === false; }
  };
  require('./dist/scripts/prelude');
  require('./dist/core/flights/sources/read');
  console.log(JSON.stringify([require('./dist/core/base/size').formatSize(2048), taken]));
`;

function installed() {
  const folder = scratch({ 'probe.js': PROBE });
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true, filter: (path) => !path.includes('.cache') });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const probe = (...flags: string[]) =>
    JSON.parse(String(execFileSync(process.execPath, [...flags, 'probe.js'], { cwd: folder })));
  return { probe, path: (name: string) => join(folder, 'dist', name) };
}

test('the cache serves a package that was moved, but not a file that was changed, even to the same length', () => {
  const { probe, path } = installed();
  const [size, taken] = probe();
  expect(size).toContain('KiB');
  expect(taken).toBeGreaterThan(100);
  writeFileSync(path('core/base/size.js'), readFileSync(path('core/base/size.js'), 'utf8').replace('iB`', 'IB`'));
  expect(probe()).toEqual([size.replace('KiB', 'KIB'), taken - 1]);
});

test('modules load all the same under other flags, and with a cache that is cut off or missing', () => {
  const { probe, path } = installed();
  const [size, taken] = probe();
  expect(probe('--no-lazy-feedback-allocation')).toEqual([size, 0]);
  truncateSync(path('module-cache.bin'), readFileSync(path('module-cache.bin')).length - 2_000_000);
  const [cutSize, cutTaken] = probe();
  expect([cutSize, cutTaken < taken]).toEqual([size, true]);
  rmSync(path('module-cache.bin'));
  expect(probe()).toEqual([size, 0]);
});

import { relative } from 'node:path';
import { builtFile } from '../../../core/base/paths';
import { releaseThreads, threaded, withThreads } from '../../../core/engine/threads/pool';
import { scratch } from '../../support/folders';

const JOBS = `
  const { threadId } = require('node:worker_threads');
  const { InputError } = require(${JSON.stringify(builtFile('core/base/errors'))});
  let calls = 0;
  exports.count = () => ++calls;
  exports.whoAmI = () => new Promise((resolve) => setTimeout(resolve, 20, threadId));
  exports.refuse = (file) => { throw new InputError('It is empty.', 'Fill it.', { file, line: 3 }); };
  exports.spin = (polite, job) => { job.progress('spinning'); for (;;) if (polite) job.check(); };
  exports.slowToStop = (_, job) => job.shield(() => new Promise((resolve) => { job.progress('busy'); setTimeout(resolve, 3500); }));
  exports.crash = () => process.exit(1);
`;
type Jobs = Record<'count' | 'whoAmI' | 'refuse' | 'spin' | 'slowToStop' | 'crash', (input: unknown) => unknown>;

const jobs = relative(builtFile(''), `${scratch({ 'jobs.js': JOBS })}/jobs.js`);
const call = threaded<Jobs>(jobs);
const caller = { signal: new AbortController().signal, resources: { threads: 2, memoryBytes: 2 ** 30 } };

afterEach(releaseThreads);

test('calls share no more threads than allowed', async () => {
  const ids = await Promise.all(Array.from({ length: 7 }, () => call('whoAmI', null, caller)));
  expect(new Set(ids).size).toBe(2);
});

test('a lent thread keeps its state', async () => {
  const counts = await withThreads<Jobs, unknown[]>(jobs, 5, caller, async (threads) => {
    await threads[0]('count', null, caller);
    return Promise.all(threads.map((thread) => thread('count', null, caller)));
  });
  expect(counts).toEqual([2, 1]);
});

test('an InputError stays one', async () => {
  await expect(call('refuse', 'a.csv', caller)).rejects.toMatchObject({
    name: 'InputError',
    message: 'a.csv, line 3: It is empty. Fill it.',
  });
});

test.each([true, false])('a loop is stopped by cancellation (checks for it: %s)', async (polite) => {
  const stop = new AbortController();
  const spinning = call('spin', polite, {
    ...caller,
    signal: stop.signal,
    progress: () => stop.abort(new Error('enough')),
  });
  await expect(spinning).rejects.toThrow('enough');
  expect(await call('count', null, caller)).toBe(1);
});

test('a thread is not ended under shielded work, however slow that is to stop', async () => {
  const stop = new AbortController();
  await call('count', null, caller);
  const busy = call('slowToStop', null, {
    ...caller,
    signal: stop.signal,
    progress: () => stop.abort(new Error('enough')),
  });
  await expect(busy).rejects.toThrow('enough');
  expect(await call('count', null, caller)).toBe(2);
});

test('a thread that dies fails its call and is replaced', async () => {
  await expect(call('crash', null, caller)).rejects.toThrow('A worker thread stopped.');
  expect(await call('count', null, caller)).toBe(1);
});

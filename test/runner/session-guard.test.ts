import { once } from 'node:events';
import { raiseFence } from '../../activities/fence';
import { SessionGuard } from '../../activities/session-guard';
import type { Guard } from '../../core/engine/store/workspace';
import { openWorkspace } from '../../core/engine/workspace/open';
import { scratch } from '../support/folders';

async function inSession(work: (guard: Guard, raise: () => Promise<number>, cutOff: () => void) => Promise<unknown>) {
  const workspace = await openWorkspace(scratch());
  const epoch = await raiseFence(workspace.store, 'first', 'run-1');
  const attempt = { epoch, activity: 'a', signal: new AbortController().signal, progress: () => {} };
  const raise = () => raiseFence(workspace.store, 'second', 'run-2');
  const cutOff = () => void jest.spyOn(workspace.store, 'read').mockReturnValue(new Promise(() => {}));
  return new SessionGuard(workspace).run(attempt, (guard) => work(guard, raise, cutOff));
}

afterEach(() => jest.useRealTimers());

test('of sessions that begin at once, each gets an epoch of its own, and a repeat gets the same', async () => {
  const { store } = await openWorkspace(scratch());
  const epochs = await Promise.all(['a', 'b', 'c', 'd'].map((holder) => raiseFence(store, holder, 'run')));
  expect(new Set(epochs).size).toBe(4);
  const last = await raiseFence(store, 'e', 'run');
  expect([last, await raiseFence(store, 'e', 'run')]).toEqual([Math.max(...epochs) + 1, last]);
});

test('an attempt cannot publish from the moment that a later session begins', async () => {
  const ended = inSession(async (guard, raise) => {
    await guard.assertInSession();
    await raise();
    await guard.assertInSession();
  });
  await expect(ended).rejects.toThrow('displaced by a session of run-2');
});

test('an attempt that hears nothing from Temporal is stopped by the fence alone', async () => {
  const ended = inSession(async ({ signal }, raise) => {
    await Promise.all([once(signal, 'abort'), raise()]);
    throw new Error('Interrupted.');
  });
  await expect(ended).rejects.toMatchObject({ name: 'SessionLost' });
});

test('an attempt that is cut off from the workspace stops itself after 10 s', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'setTimeout'] });
  const aborted: boolean[] = [];
  const ended = inSession(async ({ signal }, _raise, cutOff) => {
    cutOff();
    for (const ms of [10_000, 1000]) {
      jest.advanceTimersByTime(ms);
      aborted.push(signal.aborted);
    }
    signal.throwIfAborted();
  });
  await expect(ended).rejects.toThrow('has not answered for 10 s');
  expect(aborted).toEqual([false, true]);
});

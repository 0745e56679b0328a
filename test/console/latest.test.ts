import { Latest } from '../../scripts/console/latest';

beforeEach(() => void jest.useFakeTimers({ doNotFake: ['setTimeout', 'setImmediate', 'nextTick'] }));
afterEach(() => void jest.useRealTimers());

test('a slow answer is never passed off as current when it is a guess, outdated or long unwatched', async () => {
  const latest = new Latest<string>(1000, 1);
  let answer: (value: string) => void;
  const find = jest.fn(() => new Promise<string>((resolve) => (answer = resolve)));
  const get = (version: string) => latest.get('key', find, version, async () => 'guess');
  const give = (value: string) => (answer(value), new Promise(setImmediate));

  expect(await get('a')).toEqual({ value: 'guess', isChecking: true });
  await give('first');
  expect(await get('a')).toEqual({ value: 'first' });
  expect(await get('b')).toEqual({ value: 'first', isChecking: true });
  await give('second');
  jest.advanceTimersByTime(60_000);
  expect(await get('b')).toEqual({ value: 'second', isChecking: true });
  await give('third');
  expect([await get('b'), find.mock.calls.length]).toEqual([{ value: 'third' }, 3]);
});

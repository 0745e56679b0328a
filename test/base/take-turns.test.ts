import { setImmediate } from 'node:timers/promises';
import { inTurns } from '../../core/base/take-turns';

test('however many lists are under way, one turn of the event loop has one slice of one of them', async () => {
  let [now, done] = [0, 0];
  const clock = jest.spyOn(performance, 'now').mockImplementation(() => now);
  const work = async () => void (now++, done++);
  const lists = Promise.all(Array.from({ length: 10 }, () => inTurns(Array(100).keys(), work)));
  const perTurn: number[] = [];
  for (let before = 0; done < 1000; before = done) perTurn.push(await setImmediate().then(() => done - before));
  await lists;
  clock.mockRestore();
  expect([Math.max(...perTurn), done]).toEqual([4, 1000]);
});

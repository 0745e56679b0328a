import { distinctOf, newNumbering, numbersIn } from '../../core/frames/numbering';

test('distinct keys are numbered as they appear, with one zero and no NaN', () => {
  const { codes, distinct } = distinctOf(Float64Array.of(7, NaN, 0, 2 ** 52, -0, 7, 2 ** 52 + 1));
  expect([[...codes], [...distinct]]).toEqual([
    [0, -1, 1, 2, 1, 0, 3],
    [7, 0, 2 ** 52, 2 ** 52 + 1],
  ]);
  for (const length of [0, 4095, 4096, 10_000]) {
    const keys = Float64Array.from({ length }, (_, at) => at);
    expect([...distinctOf(keys).codes]).toEqual([...keys]);
  }
});

test('a numbering keeps its numbers, and takes no key once it is full', () => {
  const numbering = newNumbering(1000);
  const keys = Float64Array.from({ length: 1500 }, (_, at) => at * 2 ** 17);
  expect([...numbersIn(numbering, keys.subarray(0, 2), false)]).toEqual([-1, -1]);
  numbersIn(numbering, keys.subarray(0, 600), true);
  expect([...numbersIn(numbering, keys, true)]).toEqual(Array.from(keys, (_, at) => (at < 1000 ? at : -1)));
});

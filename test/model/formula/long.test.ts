import fc from 'fast-check';
import { depthOf } from '../../../core/model/formula/chain';
import { parseFormula } from '../../../core/model/formula/parse';
import { valueOf } from '../../../core/model/scoring/operations';

const parsed = async (arithmetic: string) =>
  (await parseFormula(`ArrDel15 ~ I(${arithmetic})`, { recipe: 'classic' }))[0].variables[0].of;
const listOf = (count: number, term: (at: number) => string) => Array.from({ length: count }, (_, at) => term(at));

test.each([
  ['sum', listOf(20_000, () => 'Month').join(' + '), 60_000],
  ['difference', listOf(3000, () => 'Month').join(' - '), -8994],
  ['product', ['Month', ...listOf(3001, () => '-1')].join(' * '), -3],
  ['conjunction', listOf(3000, (at) => `Month != ${2999 - at}`).join(' & '), 0],
  ['disjunction', listOf(3000, (at) => `Month == ${2999 - at}`).join(' | '), 1],
  ['maximum', `pmax(${listOf(3000, (at) => `Month + ${at % 1234}`).join(', ')})`, 1236],
])('a long %s has its value, in a shallow tree', async (_, arithmetic, value) => {
  const expression = await parsed(arithmetic);
  expect(valueOf(expression, () => 3)).toBe(value);
  expect(depthOf(expression)).toBeLessThan(150);
});

test('any mixture of signs is added up rightly', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: -99, max: 99 }), { maxLength: 300, size: 'max' }), async (terms) => {
      const text = terms.map((term) => `${term < 0 ? '-' : '+'} ${Math.abs(term)}`).join(' ');
      expect(valueOf(await parsed(`Month ${text}`), () => 3)).toBe(terms.reduce((sum, term) => sum + term, 3));
    }),
    { seed: 1, numRuns: 50 },
  ));

test.each([300, 20_000])('what is nested %i deep is refused as a mistake', async (depth) => {
  const nested = [
    `${'('.repeat(depth)}Month${')'.repeat(depth)}`,
    `${'abs('.repeat(depth)}Month${')'.repeat(depth)}`,
    `${'1 + ('.repeat(depth)}Month${')'.repeat(depth)}`,
    `${'-'.repeat(depth)}Month`,
    `Month${' ^ 1'.repeat(depth)}`,
    `Month${' / 1'.repeat(depth)}`,
    `Month${' * 2 / 2'.repeat(depth)}`,
  ];
  for (const arithmetic of nested) {
    await expect(parsed(arithmetic)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('nested more than 200 deep'),
    });
  }
});

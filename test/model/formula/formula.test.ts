import fc from 'fast-check';
import { messageOf, nameOf } from '../../../core/base/errors';
import { checkFormula, requiredColumnsOf } from '../../../core/model/formula/check';
import { parseFormula } from '../../../core/model/formula/parse';
import { valueOf } from '../../../core/model/scoring/operations';

const labels = async (terms: string) =>
  (await parseFormula(`ArrDel15 ~ ${terms}`, { recipe: 'classic' })).map(({ label }) => label);
const short = (text: string) =>
  text.replace(/\b[abcd]\b(?!\()/g, (it) => ({ a: 'Year', b: 'Month', c: 'Carrier', d: 'CRSDepTime' })[it]!);
const mistakeIn = (formula: string) => checkFormula({ formula, recipe: 'classic' }).then(() => 'none', messageOf);

// The right sides are R's attr(terms(…), "term.labels").
test.each([
  ['a + b:c + d', 'a d b:c'],
  ['a * b', 'a b a:b'],
  ['a * b * c', 'a b c a:b a:c b:c a:b:c'],
  ['(a + b):(c + d)', 'a:c a:d b:c b:d'],
  ['(a + b + c)^2', 'a b c a:b a:c b:c'],
  ['(a + b + c)^2 - b:a', 'a b c a:c b:c'],
  ['a * b:c', 'a b:c a:b:c'],
  ['b + a:b + a:a + b', 'b a b:a'],
  ['(a + b)/c', 'a b a:b:c'],
  ['a - a + a - (b + c) + 1', 'a'],
  ['-a + b', 'b'],
  ['optional(a + spline(d, 3)) + a', 'a spline(d,3)'],
  ['optional(a + b) - a', 'b'],
  ['optional(a):b + optional(optional(a:d))', 'a:b a:d'],
  ['I(d^2) + I(d ^ 2) +\n log1p(d)', 'I(d^2) log1p(d)'],
  ['1', ''],
])('%s has the terms %s', async (terms, expected) => {
  expect((await labels(short(terms))).map((label) => label.replace(/ /g, '')).join(' ')).toBe(short(expected));
});

test('a dot is every column but the outcome', async () => {
  const all = await labels('. - Year');
  expect([all.length, all[0], all.includes('ArrDel15')]).toEqual([20, 'Month', false]);
});

test.each([
  ['I(-d^2 + 3 * d / 2)', -10],
  ['I(2^-1 * (d - 1))', 1.5],
  ['I(d > 3 & b < 2 | b == 7)', 1],
  ['I(d > 4 | b != 7)', 0],
  ['log1p(d - 4)', 0],
  ['sqrt(abs(d))', 2],
  ['pmin(d, b, 5)', 4],
  ['pmax(d, 5.5)', 5.5],
  ['factor(floor(b / d))', 1],
])('%s is %d', async (term, expected) => {
  const [{ variables }] = await parseFormula(short(term), { recipe: 'classic' });
  expect(valueOf(variables[0].of, (name) => (name === 'Month' ? 7 : 4))).toBe(expected);
});

test.each([
  ['spline(d)', 4],
  ['spline(log(d), 7)', 7],
  ['spline(d, knots = c(12, -1.5, 12))', [-1.5, 12]],
  ['bs(d, df = 3, degree = 1)', 3],
])('%s has the segments %j', async (term, segments) => {
  expect((await parseFormula(short(term), { recipe: 'classic' }))[0].variables[0].segments).toEqual(segments);
});

// A bar marks where the caret belongs.
test.each([
  ['ArrDel15 ~ Month + |Carier', 'Did you mean Carrier?'],
  ['ArrDel15 ~ I(1 + |crsdeptime)', 'Did you mean CRSDepTime?'],
  ['ArrDel15 ~ |splin(CRSDepTime)', 'Did you mean spline?'],
  ['ArrDel15 ~ log1p(|RainOrigin)', 'Use recipe forecast.'],
  ['ArrDel15 ~ |constructor', 'There is no column'],
  ['ArrDel15 ~ Month:|ArrDel15', 'is the outcome'],
  ['ArrDel15 ~ I(2 * |ArrDel15)', 'is the outcome'],
  ['|DepDelay ~ Month', "can't be DepDelay"],
  ['ArrDel15 ~ Month - |1', 'always has an intercept'],
  ['ArrDel15 ~ |0 + Month', 'always has an intercept'],
  ['ArrDel15 ~ Month +|', 'A term should come here'],
  ['ArrDel15 ~ (Month + Year|', 'closing parenthesis'],
  ['ArrDel15 ~ Month |Year', 'Join terms'],
  ['ArrDel15 ~ CRSDepTime|^2', 'I(x^2)'],
  ['ArrDel15 ~ CRSArrTime / |100', 'Put arithmetic in I'],
  ['ArrDel15 ~ log(|Carrier)', 'not a number'],
  ['ArrDel15 ~ I(CRSArrTime |%% 100)', "can't hold %"],
  ['ArrDel15 ~ I(|2 Month)', 'operator is missing'],
  ['ArrDel15 ~ I(Month *|)', 'Unexpected end'],
  ['ArrDel15 ~ I(|Month = 3)', 'not arithmetic'],
  ['ArrDel15 ~ I(|evaluate(Month))', 'no function evaluate'],
  ['ArrDel15 ~ |I(3)', 'uses no column'],
  ['ArrDel15 ~ |bs(CRSDepTime, df = 4)', 'Only linear'],
  ['ArrDel15 ~ spline(CRSDepTime, |0)', '1 to 50 segments'],
])('%s is refused', async (marked, words) => {
  const formula = marked.replace('|', '');
  const [message, shown, caret] = (await mistakeIn(formula)).split('\n');
  expect(message).toContain(words);
  expect([shown.trim(), caret.indexOf('^') - 2]).toEqual([formula, marked.indexOf('|')]);
});

test('a long formula is shown around its mistake', async () => {
  const [, shown, caret] = (await mistakeIn(`ArrDel15 ~ ${'Month + '.repeat(40)}Oops${' + Year'.repeat(40)}`)).split(
    '\n',
  );
  expect(shown.length).toBeLessThan(120);
  expect(shown.slice(caret.indexOf('^'))).toMatch(/^Oops/);
});

test('too many terms are refused with the limit', async () => {
  expect(await mistakeIn('ArrDel15 ~ .^12')).toContain('limit of 4000 columns');
});

test('any jumble of tokens is a formula or an InputError', () => {
  const token = fc.constantFrom(
    ...'Month CRSDepTime I( log( factor( spline( pmax( optional( ( ) ) + - * : ^ / , 2 1 ~ > knots= c( ['.split(' '),
  );
  return fc.assert(
    fc.asyncProperty(fc.array(token, { maxLength: 9 }), async (tokens) => {
      expect(await parseFormula(tokens.join(''), { recipe: 'classic' }).then(() => 'InputError', nameOf)).toBe(
        'InputError',
      );
    }),
    { seed: 3, numRuns: 1000 },
  );
});

test('a variable that is optional anywhere is so in every term', async () => {
  const terms = await parseFormula(short('a:b + optional(b) + c'), { recipe: 'classic' });
  expect(terms.map(({ variables }) => variables.map(({ optional }) => optional))).toEqual([
    [true],
    [false],
    [false, true],
  ]);
});

test('a formula requires the columns that it reads outside optional()', async () => {
  const formula = 'ArrDel15 ~ Carrier * I(RainOrigin / Distance) + optional(spline(Padding)) + Year - Year';
  expect(await requiredColumnsOf(formula, { recipe: 'live' })).toEqual(['Carrier', 'RainOrigin', 'Distance']);
});

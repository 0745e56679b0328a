import fc from 'fast-check';
import { daysOf, monthsBetween } from '../../../core/base/calendar';
import { oddMonths } from '../../../core/model/registry/odd-months';
import { monthFacts } from './candidates';

type Oddity = Parameters<typeof monthFacts>[1];

const YEAR = monthsBetween('2023-01', '2023-12');
const yearWith = (odd: Record<string, Oddity>, usual: Oddity = {}) =>
  YEAR.map((month) => monthFacts(month, { ...usual, ...odd[month] }));
const named = (warnings: string[]) => warnings.join(' ').match(/\d{4}-\d\d/g) ?? [];
const part = (month: string, from: number, to: number) => ({
  days: { from: daysOf(month).from + from - 1, to: daysOf(month).from + to - 1 },
});

const seasons = fc
  .array(
    fc.record({
      late: fc.integer({ min: 12, max: 28 }),
      perDay: fc.integer({ min: 850, max: 1150 }),
      weather: fc.integer({ min: 88, max: 100 }),
    }),
    {
      minLength: 1,
      maxLength: 12,
    },
  )
  .map((months) =>
    months.map(({ late, perDay, weather }, position) =>
      monthFacts(YEAR[position], { late: late / 100, perDay, weather: weather / 100 }),
    ),
  );

test('the swings of the seasons are not odd', () => {
  fc.assert(
    fc.property(seasons, (months) => void expect(oddMonths(months, months.slice(0, -1))).toEqual([])),
    { seed: 1 },
  );
});

test('exactly the months with inverted outcomes are named, however many, with or without a champion', () => {
  const flips = fc.array(fc.boolean(), { minLength: 12, maxLength: 12 });
  fc.assert(
    fc.property(seasons, flips, fc.boolean(), (months, flipped, known) => {
      const bad = months.filter((_, position) => flipped[position]);
      fc.pre(known || bad.length < months.length);
      const now = months.map((facts) =>
        bad.includes(facts) ? { ...facts, late: facts.withOutcome - facts.late } : facts,
      );
      expect(named(oddMonths(now, known ? months : []))).toEqual(bad.map(({ month }) => month));
    }),
    { seed: 2, numRuns: 300 },
  );
});

test("where half of the months change to a plausible share, the champion's record tells which half", () => {
  const bad = YEAR.filter((_, position) => position % 2);
  const now = yearWith(Object.fromEntries(bad.map((month) => [month, { late: 0.45 }])));
  expect(named(oddMonths(now, yearWith({})))).toEqual(bad);
  // Nor are they odd once mended.
  expect(oddMonths(yearWith({}), now)).toEqual([]);
});

test.each<[string, Record<string, Oddity>, string]>([
  [
    'a cut-off month',
    { '2023-05': part('2023-05', 1, 9) },
    'The row count of 2023-05 is unusual: 9,000, against about 30,000',
  ],
  ['a doubled month', { '2023-12': { perDay: 2000 } }, 'The row count of 2023-12 is unusual: 62,000'],
  ['a thin last month', { '2023-12': { perDay: 100 } }, 'The row count of 2023-12 is unusual: 3,100'],
  ['a missing month', { '2023-07': { perDay: 0 } }, 'The row count of 2023-07 is unusual: 0,'],
  ['a month with no late flight', { '2023-03': { late: 0 } }, 'The late share of 2023-03 is unusual: 0%, against 20%'],
  [
    'a month without weather',
    { '2023-12': { weather: 0.1 } },
    'The weather coverage of 2023-12 is unusual: 10%, against 98%',
  ],
])('%s is named', (_, odd, warning) => {
  expect(oddMonths(yearWith(odd))).toEqual([expect.stringContaining(warning)]);
});

test('the data may begin and end within a month', () => {
  const ends = { '2023-01': part('2023-01', 29, 31), '2023-12': { ...part('2023-12', 1, 2), late: 0.45 } };
  expect(oddMonths(yearWith(ends))).toEqual([]);
  expect(
    oddMonths([
      monthFacts('2023-01', ends['2023-01']),
      monthFacts('2023-02'),
      monthFacts('2023-03', part('2023-03', 1, 2)),
    ]),
  ).toEqual([]);
});

test('a few days of every month, or a few flights, are not odd', () => {
  expect(oddMonths(YEAR.map((month) => monthFacts(month, part(month, 1, 3))))).toEqual([]);
  expect(oddMonths(yearWith({ '2023-04': { perDay: 0.2, late: 0.5 } }, { perDay: 0.4 }))).toEqual([]);
});

test('a long list is folded into ranges', () => {
  const months = monthsBetween('1987-10', '2012-12').map((month) =>
    monthFacts(month, { weather: month < '2007-05' || month === '2010-01' ? 0 : 0.98 }),
  );
  expect(oddMonths(months)).toEqual([expect.stringContaining('coverage of 1987-10..2007-04, 2010-01 is unusual')]);
});

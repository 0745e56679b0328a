import { daysOf } from '../../../core/base/calendar';
import { watchOf } from '../../../core/model/registry/drift';
import { watchesOf } from '../../../core/model/registry/records';
import { candidate, monthFacts } from './candidates';
import { registry } from './registry';

const upTo = (...later: ReturnType<typeof monthFacts>[]) => [monthFacts('2024-01'), monthFacts('2024-02'), ...later];
const MARCH = monthFacts('2024-03');

test('each new day is measured once, and again if its outcomes are revised', async () => {
  const { add, ledger } = await registry({ data: 'first' });
  const tenDays = monthFacts('2024-03', { days: { from: MARCH.days.from, to: MARCH.days.from + 9 } });
  const schedule = { ...monthFacts('2024-05'), withOutcome: 0, late: 0 };
  const data = [
    upTo(tenDays),
    upTo(MARCH),
    upTo(MARCH, schedule),
    upTo(MARCH, monthFacts('2024-04', { late: 0.8 })),
    upTo(MARCH, monthFacts('2024-04')),
  ];
  for (const [at, months] of data.entries()) await add({ data: `${at}`, months, loss: 2 });
  expect(watchesOf(await ledger()).map(({ version, period }) => `${version} ${period}`)).toEqual([
    '1 2024-03-01..2024-03-10',
    '1 2024-03-11..2024-03-31',
    '1 2024-04-01..2024-04-30',
    '1 2024-04-01..2024-04-30',
  ]);
});

test('a fall is a notice and a warning, for its own run and its retries only', async () => {
  const { add } = await registry({ data: 'first' });
  const night = { data: 'next', months: upTo(MARCH), championAuc: 0.45, loss: 0.9 };
  const added = await add({ ...night, run: 'tonight' });
  const text = expect.stringMatching(/^delay@1 .* 2024-03-01\.\.2024-03-31.* 0\.450, against 0\.600/);
  expect(added).toMatchObject({ notices: [{ event: 'drift', text }, { event: 'promoted' }], warnings: [text] });
  expect(await add({ ...night, run: 'tonight' })).toEqual(added);
  expect(await add(night)).toMatchObject({ notices: [], warnings: [] });
});

test.each([
  ['as in its test', { auc: 0.6 }, false],
  ['a hard month', { auc: 0.56 }, false],
  ['no better than chance', { auc: 0.5 }, true],
  ['the same on a handful of late flights', { auc: 0.3, late: 19, rows: 100 }, false],
  ['a stormy month', { late: 400 }, false],
  ['most flights late', { late: 700 }, true],
  ['no flight late', { auc: NaN, late: 0 }, true],
])('drift, with new days that are %s', (_, sketch, drift) => {
  const champion = { version: 1, ...candidate({ data: 'a' }).facts };
  const watch = watchOf(champion, daysOf('2024-03'), candidate({ data: 'b', ...sketch }).tested);
  expect(watch.drift).toBe(drift);
  expect(JSON.parse(JSON.stringify(watch))).toEqual(watch);
});

import { formatPeriod, parsePeriod } from '../../../core/base/period';
import type { BinaryTable, JoinedTable } from '../../../core/flights/tables/outputs';
import type { Split } from '../../../core/model/split/outputs';
import { split } from '../../../core/pipeline/steps/split';
import { runSteps } from '../../support/steps';

const covering = (periods: string[]) => periods.map((text) => ({ days: parsePeriod(text, 0) ?? null }));

async function splitOf(files: string[], test?: string, months?: string[]) {
  const importBinary = { description: { files: covering(files) } } as BinaryTable;
  const exportPartitions = months && ({ months: covering(months) } as JoinedTable);
  const { outputs, warnings } = await runSteps([split], { test }, {}, { importBinary, exportPartitions });
  const found: Split = outputs.split;
  return { ...found, test: formatPeriod(found.test), train: formatPeriod(found.train), warnings };
}

test.each([
  [['2024-09-01..2024-09-10'], undefined, '2024-09-09..2024-09-10'],
  [['2024-09-01..2024-09-02'], undefined, '2024-09-02..2024-09-02'],
  [['2000..2011', '2012-01-01..2012-02-10'], undefined, '2011-03-01..2012-02-10'],
  [['2011-01', '2012-01-01..2012-01-29'], undefined, '2012-01-18..2012-01-29'],
  [['2012-01', '2012-02-01..2012-02-10'], 'last:1m', '2012-02-01..2012-02-10'],
  [['2012-01', '2012-02-01..2012-02-10'], 'last:12d', '2012-01-30..2012-02-10'],
])('data of %j with test %s tests on %s', async (files, test, expected) => {
  expect(await splitOf(files, test)).toMatchObject({ test: expected, warnings: [] });
});

test('a gap within a partition is no part of the data', async () => {
  const months = ['2011-01', '2012-01-01..2012-01-29'];
  expect((await splitOf(['2011-01..2012-01-29'], undefined, months)).test).toBe((await splitOf(months)).test);
});

test('a file that straddles the period is in both lists, and later training days are a warning', async () => {
  expect(await splitOf(['2012-01', 'empty', '2012-02', '2012-03', '2012-04'], '2012-02-10..2012-03')).toEqual({
    test: '2012-02-10..2012-03-31',
    train: '2012-01-01..2012-04-30',
    trainFiles: [0, 2, 4],
    testFiles: [2, 3],
    warnings: [expect.stringContaining('later than the test period')],
  });
});

test.each([
  ['2013', /test period 2013-01-01..2013-12-31 has no flights.*covers 2012-01-01..2012-03-31/],
  ['2012-02', /has no flights/],
  ['2012', /no flights to train on.*covers 2012-01-01..2012-03-31/],
])('test %s is refused', async (test, message) => {
  await expect(splitOf(['2012-01', '2012-03'], test)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

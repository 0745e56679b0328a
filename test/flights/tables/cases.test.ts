import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { JOINED_COLUMNS } from '../../../core/flights/features/columns';
import { ROOT, SHARED_DATA, scratch } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { joinAll } from './support';

interface Case {
  about: string;
  args?: string[];
  error?: string;
  /** A refusal that is as good as the rows. */
  orError?: string;
  /** Matched by CRSArrTime. */
  rows: Record<string, string | number | null>[];
}

const CASES = join(ROOT, 'test/cases');

test.each(readdirSync(CASES))('case %s', async (name) => {
  const path = (file: string) => join(CASES, name, file);
  const {
    args = [],
    orError,
    error = orError,
    rows: wanted,
  }: Case = JSON.parse(readFileSync(path('case.json'), 'utf8'));
  const valueOf = (flag: string, value: string) => (flag === '--mapping' ? path(value) : value);
  const run = joinAll({
    flights: path('flights'),
    weather: path('weather'),
    stations: existsSync(path('stations.csv')) ? path('stations.csv') : undefined,
    exchange: 'csv',
    ...Object.fromEntries(args.flatMap((flag, at) => (at % 2 ? [] : [[flag.slice(2), valueOf(flag, args[at + 1])]]))),
  });
  if (error) {
    await expect(run).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(new RegExp(error, 'is')),
    });
    return;
  }
  const rows = (await run).rows();
  expect(rows).toHaveLength(wanted.length);
  for (const want of wanted) {
    const got = rows.find((row) => row.CRSArrTime === want.CRSArrTime)!;
    for (const [column, value] of Object.entries(want)) {
      const close = typeof value === 'number' && got[column] !== null && Math.abs(Number(got[column]) - value) <= 0.011;
      expect([column, close ? value : got[column]]).toEqual([column, value]);
    }
  }
});

describeWithRealData()('the real week', () => {
  const path = (name: string) => join(SHARED_DATA, 'week-2024', name);

  test("has R's rows and means, whatever the exchange", async () => {
    const expected = JSON.parse(readFileSync(path('expected.json'), 'utf8'));
    const options = { flights: path('flights'), weather: path('weather'), stations: path('wban-to-airport-id-tz.csv') };
    const workspace = await openWorkspace(scratch());
    const run = await joinAll(options, workspace);
    const { flights, noOutcome } = expected.rows;
    expect(run.summaries.exportPartitions?.rows).toEqual({ flights, noOutcome });
    const rows = run.rows();
    expect(Object.keys(rows[0])).toEqual(Object.keys(JOINED_COLUMNS.classic));
    for (const [name, mean] of Object.entries<number>(expected.joinedMeans)) {
      const values = rows.flatMap((row) => (row[name] ?? []) as number[]);
      expect(values.reduce((sum, value) => sum + value) / values.length / mean).toBeCloseTo(1, 6);
    }
    const throughCsv = await joinAll({ ...options, exchange: 'csv' }, workspace);
    expect(throughCsv.outputs.importBinary.digest).toBe(run.outputs.importBinary.digest);
  });
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { SHARED_DATA, scratch } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { nightly } from './nightly';

const ARRIVAL_DELAY = 8;

describeWithRealData()("Seattle's 2015, month by month", () => {
  test('the seasons hold no version and are no drift, but a month of shuffled outcomes is one', async () => {
    const text = gunzipSync(readFileSync(join(SHARED_DATA, 'sea-2015/flights/flights.csv.gz'))).toString();
    const [header, ...lines] = text.trimEnd().split('\n');
    const flights = scratch();
    const linesOf = (month: number) => lines.filter((line) => line.startsWith(`2015,${month},`));
    const write = (month: number, rows: string[]) =>
      writeFileSync(join(flights, `${month}.csv`), [header, ...rows].join('\n'));
    // So small a model is quick, and its AUC swings with the seasons more than a recipe's.
    const { night, watches } = await nightly({ flights, formula: 'ArrDel15 ~ Carrier + CRSDepTime', test: 'last:1m' });

    write(1, linesOf(1));
    for (let month = 2; month <= 12; month++) {
      write(month, linesOf(month));
      if (month === 7) {
        const rows = linesOf(month).map((line) => line.split(','));
        const delays = rows.map((row) => row[ARRIVAL_DELAY]);
        write(
          month,
          rows.map((row, at) => row.with(ARRIVAL_DELAY, delays[(at * 7919) % rows.length]).join()),
        );
        expect((await night()).model.promoted).toBe(false);
        write(month, linesOf(month));
      }
      expect([month, (await night()).model]).toMatchObject([month, { held: false }]);
    }
    const series = await watches();
    expect(series.map(({ period }) => Number(period.slice(5, 7)))).toEqual([3, 4, 5, 6, 7, 7, 8, 9, 10, 11, 12]);
    expect(series.filter(({ drift }) => drift)).toEqual([series[4]]);
    expect(series[4].auc).toBeCloseTo(0.5, 1);
  });
});

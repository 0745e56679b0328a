import { isoDate } from '../../../core/base/calendar';
import type { DateOrder } from '../../../core/flights/sources/cells/dates';
import { csvCell } from '../../../core/flights/sources/rejects';
import { column, lines, readText } from './support/reading';

const HEADER = 'FL_DATE,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,ARR_DELAY';
const GOOD = '2013-01-15,AA,JFK,ORD,0800,3';

describe('the outcome', () => {
  const outcomes = async (names: string, ...rows: string[]) => {
    const read = await readText(
      lines(`FL_DATE,ORIGIN,DEST,CRS_DEP_TIME,${names}`, ...rows.map((row) => `2013-01-15,JFK,ORD,0800,${row}`)),
    );
    return read.rows.map(({ ArrDel15, ArrDelay }) => [ArrDel15, ArrDelay]);
  };

  test('is none for a cancelled or diverted flight, whatever its delay says', async () => {
    expect(
      await outcomes('ARR_DEL15,ARR_DELAY,CANCELLED,DIVERTED', '0,0,1.00,0', '1,99,0,True', '1,99,False,0'),
    ).toEqual([
      [null, null],
      [null, null],
      [1, 99],
    ]);
  });

  test('comes from a floored delay, and is late from 15 minutes on', async () => {
    expect(await outcomes('ARR_DELAY_NEW', '0.00', '14.9', '15.00', '')).toEqual([
      [0, 0],
      [0, 14],
      [1, 15],
      [null, null],
    ]);
  });

  test("is the file's own flag where a row has one", async () => {
    expect(await outcomes('ARR_DEL15,ARR_DELAY', '1,', ',20', '0,20')).toEqual([
      [1, null],
      [1, 20],
      [0, 20],
    ]);
  });
});

test('an actual time past 2400 is of the next day, and one that is no time is missing', async () => {
  const { rows } = await readText(
    lines(`${HEADER},DEP_TIME`, ...['2400', '2530', '0', '1275'].map((time) => `${GOOD},${time}`)),
  );
  expect(column(rows, 'DepTime')).toEqual([2400, 130, 0, null]);
});

test('each unreadable line is given with its number and its reason', async () => {
  const bad = {
    '2013-02-30,AA,JFK,ORD,0800,3': `FL_DATE can't be "2013-02-30"`,
    '2013-01-15,AA,,ORD,0800,3': 'the origin is missing',
    '2013-01-15,AA,JFK,Chicago,0800,3': `DEST can't be "Chicago"`,
    '2013-01-15,AA,JFK,ORD,0875,3': `CRS_DEP_TIME can't be "0875"`,
    '2013-01-15,AA,JFK,ORD,0800,late': `ARR_DELAY can't be "late"`,
    '2013-01-15,AA,JFK,ORD,0800': 'it has 5 fields, not 6',
    '2013-01-15,A,A,JFK,ORD,0800,': 'it has 7 fields, not 6',
    '########,AA,JFK,ORD,0800,3': `FL_DATE can't be "########"`,
  };
  const { rows, rejects } = await readText(
    lines('A title', HEADER, GOOD, ...Object.keys(bad), '', '# a comment', GOOD),
  );
  expect(column(rows, 'Line')).toEqual([3, 14]);
  expect(rejects).toEqual(Object.entries(bad).map(([text, reason], at) => ({ line: 4 + at, reason, text })));
});

test('a date must exist, and agree with year, month and day', async () => {
  const { rows, rejects } = await readText(
    lines(
      `YEAR,MONTH,DAY_OF_MONTH,${HEADER}`,
      `2013,1,15,${GOOD}`,
      `2013,1,16,${GOOD}`,
      `2013,2,29,${GOOD}`,
      `2013,2,1,${GOOD.replace('2013-01-15', '01/02/2013')}`,
    ),
  );
  expect(column(rows, 'Line')).toEqual([2, 5]);
  expect(rejects.map(({ reason }) => reason)).toEqual([
    'FL_DATE is not 2013-01-16, which year, month and day make',
    '2013-2-29 is no date',
  ]);
});

describe('day or month first', () => {
  const firstDate = async (dates: string[], dateOrder?: DateOrder, more = '') => {
    const { rows } = await readText(
      lines(`FL_DATE${more},ORIGIN,DEST,CRS_DEP_TIME`, ...dates.map((date) => `${date},JFK,ORD,0800`)),
      { dateOrder },
    );
    return isoDate(rows[0].Day as number);
  };

  test('is settled by any date of the file, however far down, before the option', async () => {
    expect(await firstDate([...Array(30_000).fill('01/02/2024'), '13/02/2024'], 'mdy')).toBe('2024-02-01');
    expect(await firstDate(['01/02/2024', '01/13/2024'])).toBe('2024-01-02');
  });

  test('or by a column of months or weekdays', async () => {
    expect(await firstDate(['01/02/2024,2'], undefined, ',MONTH')).toBe('2024-02-01');
    expect(await firstDate(['01/02/2024,2'], undefined, ',DAY_OF_WEEK')).toBe('2024-01-02');
  });

  test('or by the option, or by a spelling that has one use', async () => {
    expect(await firstDate(['01/02/24'], 'dmy')).toBe('2024-02-01');
    expect(await firstDate(['01.02.2024'], 'mdy')).toBe('2024-01-02');
    expect(await firstDate(['01.02.2024'])).toBe('2024-02-01');
    expect(await firstDate(['1/2/2024 12:00:00 AM'])).toBe('2024-01-02');
    expect(await firstDate(['02/02/2024'])).toBe('2024-02-02');
  });

  test.each(['01/02/2024', '24-09-01'])('and is otherwise not guessed for %s', async (date) => {
    await expect(firstDate([date])).rejects.toThrow(
      new RegExp(`data.csv: FL_DATE has dates such as ${date}, .* Set date-order to mdy`),
    );
  });
});

test('rows above the header, as in a sorted file, are rows', async () => {
  const header = 'YEAR,MONTH,DAY,ORIGIN,DEST,CRS_DEP_TIME';
  const { rows, rejects } = await readText(lines('2013,1,15,JFK,ORD,800', header, '2013,1,16,JFK,ORD,900'));
  expect([column(rows, 'CRSDepTime'), rejects]).toEqual([[800, 900], []]);
});

test('without a header, a broken first line is counted and not taken for a title', async () => {
  const row = '2008,1,3,4,2003,1955,2211,2225,WN,335,N712SW,128,150,116,-14,8,IAD,TPA,810,4,8,0,,0,NA,NA,NA,NA,NA';
  const { rows, rejects } = await readText(lines(row.slice(20), row, row, row));
  expect([column(rows, 'Line'), rejects.map(({ line }) => line)]).toEqual([[2, 3, 4], [1]]);
});

test("R's row names, which have no heading, don't shift the columns", async () => {
  const { rows } = await readText(lines(HEADER, `"1",${GOOD}`, `"2",${GOOD}`));
  expect(rows).toMatchObject([{ Carrier: 'AA', ArrDelay: 3 }, { CRSDepTime: 800 }]);
});

test('rows may leave out their last empty cells, where that is the habit of the file', async () => {
  const { rows, rejects } = await readText(lines(`${HEADER},DIVERTED`, GOOD, GOOD, GOOD.slice(0, -2), `${GOOD},1`));
  expect([column(rows, 'ArrDel15'), rejects]).toEqual([[0, 0, null, null], []]);
});

test('files joined end to end must have the same columns', async () => {
  const swapped = HEADER.replace('ORIGIN,DEST', 'DEST,ORIGIN');
  expect((await readText(lines(HEADER, GOOD, `\uFEFF${HEADER}`, GOOD))).rows).toHaveLength(2);
  await expect(readText(lines(HEADER, GOOD, swapped, GOOD))).rejects.toThrow(
    'line 3: A second header, with other columns',
  );
});

test.each(['=1+1', '-2+3+x', '+A1', '@SUM(A1)', '＝1+1'])(
  '%s, which a spreadsheet would run, is no code',
  async (formula) => {
    const good = ['2013-01-15', '0800', 'AA', 'JFK', 'ORD', '12', 'N1', '-3.5'];
    const bad = [2, 3, 4, 5, 6, 7].map((at) => good.with(at, formula).join());
    const text = lines('FL_DATE,CRS_DEP_TIME,CARRIER,ORIGIN,DEST,FL_NUM,TAIL_NUM,Note', good.join(), ...bad);
    const { rows, rejects } = await readText(text, { carried: ['Note'] });
    expect([column(rows, 'Note'), rejects.length]).toEqual([['-3.5'], bad.length]);
    expect([formula, '-3.5'].map(csvCell)).toEqual([`'${formula}`, '-3.5']);
  },
);

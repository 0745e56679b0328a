// Is a row years from all others?
import { daysOf, isoDate, monthOf, type Day, type Month, type Period } from '../../../base/calendar';
import { groupBy } from '../../../base/collections';
import { counted } from '../../../base/wording';
import { spanOf } from '../../../frames/validity';
import type { Batch } from '../table/records-reader';

/** Days. A slip of one year in a file of one month leaves a gap of eleven months. */
const GAP = 300;
/** So many rows are few whatever the rest, and more are few up to this share of their file. */
const [FEW_ROWS, FEW_SHARE] = [10, 0.01];
/** A file with more rows than this, all of one time, is a sample of another year. */
const FEW_ALONE = 3;

/** How many rows a file has in a month, and the day and line of the first. */
export type MonthCount = [rows: number, day: Day, line: number];

export class MonthTally {
  private readonly months = new Map<Month, Period & { count: MonthCount }>();
  private readonly byDay = new Map<Day, Period & { count: MonthCount }>();

  add({ days, lineOf }: Batch): void {
    const { low, high } = spanOf(days);
    for (let row = 0; row < days.length;) {
      const start = row;
      const { from, to, count } = this.byDay.get(days[row]) ?? this.open(days[row], lineOf(row));
      if (low >= from && high <= to) row = days.length - 1;
      do row++;
      while (row < days.length && days[row] >= from && days[row] <= to);
      count[0] += row - start;
    }
  }

  list(): MonthCount[] {
    return [...this.months.values()].map(({ count }) => count);
  }

  private open(day: Day, line: number): Period & { count: MonthCount } {
    const name = monthOf(day);
    const month = this.months.get(name) ?? { ...daysOf(name), count: [0, day, line] };
    this.months.set(name, month);
    this.byDay.set(day, month);
    return month;
  }
}

type Dated = { name: string; months: MonthCount[] };
type Share = { file: Dated; rows: number; day: Day; line: number };

const total = (shares: readonly Share[]): number => shares.reduce((sum, { rows }) => sum + rows, 0);

/** The files' months in order, cut wherever they are far apart. */
function stretchesOf(files: readonly Dated[]): Share[][] {
  const shares = files.flatMap((file) => file.months.map(([rows, day, line]) => ({ file, rows, day, line })));
  const stretches: Share[][] = [];
  shares
    .sort((one, other) => one.day - other.day)
    .forEach((share, at) => {
      if (at && share.day - shares[at - 1].day <= GAP) stretches.at(-1)!.push(share);
      else stretches.push([share]);
    });
  return stretches;
}

function isFew(shares: readonly Share[]): boolean {
  const [rows, inFile] = [total(shares), shares[0].file.months.reduce((sum, [rows]) => sum + rows, 0)];
  return rows <= (rows === inFile ? FEW_ALONE : Math.max(FEW_ROWS, FEW_SHARE * inFile));
}

const apart = (noun: string): string => `, far from all other ${noun}s`;

/** Whether a warning is of flights with a stray date. */
export const isOfStrayFlights = (warning: string): boolean => warning.includes(apart('flight'));

/** For each file with a few rows that lie far in time from the rest of the data: the first of them. */
export function strayRows(
  files: readonly Dated[],
  noun: 'flight' | 'report',
): { name: string; line: number; text: string }[] {
  const stretches = stretchesOf(files);
  const main = stretches.reduce((most, each) => (total(each) > total(most) ? each : most), []);
  const within = (stretch: Share[]): Share[][] => [...groupBy(stretch, ({ file }) => file).values()];
  const strays = stretches.filter((each) => FEW_ROWS * total(each) <= total(main) && within(each).every(isFew));
  return within(strays.flat()).map((shares) => {
    const { file, day, line } = shares.reduce((first, each) => (each.line < first.line ? each : first));
    const [from, to] = [main[0], main.at(-1)!].map((share) => monthOf(share.day));
    const more = total(shares) - 1;
    const text =
      `This ${noun} is dated ${isoDate(day)}${apart(noun)}, most of which are of ${from === to ? from : `${from}..${to}`}.` +
      `${more ? ` The file has ${counted(more, 'more such row')}.` : ''} Its year is probably mistyped: correct or remove it` +
      (noun === 'flight' ? ', or set test and train-on to periods that leave it out.' : '.');
    return { name: file.name, line, text };
  });
}

import { partsOf } from '../../base/calendar';
import { FrameReader, readFrame } from '../../frames/file';
import { MISSING, type Column, type FactorColumn, type Frame } from '../../frames/frame';
import { renumber } from '../../frames/gather';
import { pickColumns, takeRows } from '../../frames/rows';
import { validityOf } from '../../frames/validity';
import { carriedAs } from './flights';
import type { JoinedFiles } from './months';

const DATE_PARTS = { Year: 'year', Month: 'month', DayofMonth: 'date', DayOfWeek: 'weekday' } as const;
/** Numbers that lie further apart are coded through a Map, in place of a table. */
const WIDEST_RANGE = 2 ** 17;

/** A column as a factor. Whole numbers become levels in the order in which they first occur. */
export function asFactor(column: Column): FactorColumn {
  if (column.type === 'factor') return column;
  const values = (column.values as Int32Array).slice();
  const { low, high } = validityOf(column);
  if (low <= high && high - low < WIDEST_RANGE) {
    const numbers = renumber(values, new Int32Array(high - low + 1).fill(-1), low, 0);
    return { type: 'factor', values, levels: numbers.map(String) };
  }
  const codes = new Map<number, number>();
  values.forEach((number, row) => {
    if (number !== MISSING && !codes.has(number)) codes.set(number, codes.size);
    values[row] = codes.get(number) ?? -1;
  });
  return { type: 'factor', values, levels: [...codes.keys()].map(String) };
}

/** A factor's rows as the whole numbers that its levels stand for. */
function asIntegers({ values, levels }: FactorColumn, numberOf: (level: string) => number): Column {
  const numbers: Column = { type: 'integer', values: Int32Array.from(levels, numberOf) };
  return takeRows({ rows: levels.length, columns: { numbers } }, values).columns.numbers;
}

/** A month's files, read side by side as the joined table. The date's four factors come as integers, and carried numbers may come as text. */
export class JoinedReader {
  private readonly origin: FrameReader;
  private readonly destination: FrameReader;
  private readonly hourly: Frame;

  constructor(paths: JoinedFiles<string>) {
    this.hourly = readFrame(paths.hourly);
    this.origin = new FrameReader(paths.origin);
    this.destination = new FrameReader(paths.destination);
  }

  get blocks(): number {
    return this.origin.blocks;
  }

  read(names: readonly string[], block: number): Frame {
    const { rows, columns } = this.origin.read(['Day', 'HourlyOrigin'], block, block + 1);
    const { HourlyDest } = this.destination.read(['HourlyDest'], block, block + 1).columns;
    const days = asFactor(columns.Day);
    const stored = this.origin.types;
    const columnOf = (name: string): Column => {
      const own = [carriedAs(name), name].find((one) => one in stored);
      if (own) return this.origin.read([own], block, block + 1).columns[own];
      const part = DATE_PARTS[name as keyof typeof DATE_PARTS];
      if (part) return asIntegers(days, (day) => partsOf(Number(day))[part]);
      const reading = name.replace(/(Origin|Dest)$/, '');
      const positions = (name.endsWith('Dest') ? HourlyDest : columns.HourlyOrigin).values as Int32Array;
      return takeRows(pickColumns(this.hourly, [reading]), positions).columns[reading];
    };
    return { rows, columns: Object.fromEntries(names.map((name) => [name, columnOf(name)])) };
  }

  close(): void {
    this.origin.close();
    this.destination.close();
  }
}

import { partsOf } from '../../base/calendar';
import { FrameReader, readFrame } from '../../frames/file';
import { MISSING, type Column, type FactorColumn, type Frame } from '../../frames/frame';
import { pickColumns, takeRows } from '../../frames/rows';
import { carriedAs } from './flights';
import type { JoinedFiles } from './months';

const DATE_PARTS = { Year: 'year', Month: 'month', DayofMonth: 'date', DayOfWeek: 'weekday' } as const;

/** A column as a factor. Whole numbers become levels in the order in which they first occur. */
export function asFactor(column: Column): FactorColumn {
  if (column.type === 'factor') return column;
  const numbers = column.values as Int32Array;
  const values = new Int32Array(numbers.length);
  const codes = new Map<number, number>();
  // A Map for each row would be most of the cost, so a small table stands before it.
  const [recent, recentCodes] = [new Int32Array(8192).fill(MISSING), new Int32Array(8192).fill(-1)];
  for (let row = 0; row < values.length; row++) {
    const number = numbers[row];
    const slot = number & 8191;
    if (recent[slot] !== number) {
      if (number !== MISSING && !codes.has(number)) codes.set(number, codes.size);
      recent[slot] = number;
      recentCodes[slot] = codes.get(number) ?? -1;
    }
    values[row] = recentCodes[slot];
  }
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

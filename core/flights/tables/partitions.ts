import type { JoinedFiles, JoinedMonth } from './months';

/** A month's rows from `from` up to `to`. */
export interface Slice {
  files: JoinedFiles;
  from: number;
  to: number;
}

export interface Partition {
  /** The file's name without its ending. Names sort in the order of the rows. */
  label: string;
  slices: Slice[];
}

/** One partition a month, or exactly `count` whose sizes differ by a row at most. */
export function partitionsOf(months: readonly JoinedMonth[], count?: number): Partition[] {
  if (count === undefined) {
    return months.map(({ month, files, flights }) => ({
      label: month,
      slices: [{ files, from: 0, to: flights }],
    }));
  }
  const rows = months.reduce((sum, month) => sum + month.flights, 0);
  const startOf = (partition: number): number => Math.ceil((partition * rows) / count);
  return Array.from({ length: count }, (_, partition) => {
    let before = 0;
    const slices = months.flatMap(({ files, flights }) => {
      const [from, to] = [Math.max(0, startOf(partition) - before), Math.min(flights, startOf(partition + 1) - before)];
      before += flights;
      return from < to ? [{ files, from, to }] : [];
    });
    return { label: `part-${String(partition + 1).padStart(5, '0')}`, slices };
  });
}

import type { Period } from '../../base/calendar';
import type { ColumnDescription, Description } from './outputs';

/** What one binary file holds. */
export interface FileDescription {
  rows: number;
  blocks: number;
  days: Period | null;
  columns: ColumnDescription[];
}

function sortLevels(levels: string[]): string[] {
  const numbers = levels.every((level) => /^-?\d+(\.\d+)?$/.test(level));
  return levels.sort((a, b) => (numbers && Number(a) - Number(b)) || (a < b ? -1 : 1));
}

/** One column of several files or blocks. */
export function mergeColumn(shares: readonly ColumnDescription[]): ColumnDescription {
  const [{ name, type }] = shares;
  const missing = shares.reduce((sum, share) => sum + share.missing, 0);
  if (type === 'factor') {
    const levels = new Set(shares.flatMap((share) => (share.type === 'factor' ? share.levels : [])));
    return { name, type, missing, levels: sortLevels([...levels]) };
  }
  const ends = shares.flatMap((share) =>
    share.type === 'factor' || share.low === null ? [] : [share.low, share.high!],
  );
  return {
    name,
    type,
    missing,
    low: ends.length ? Math.min(...ends) : null,
    high: ends.length ? Math.max(...ends) : null,
  };
}

export function describeFiles(files: readonly (FileDescription & { name: string })[]): Description {
  return {
    format: 1,
    rows: files.reduce((sum, file) => sum + file.rows, 0),
    blocks: files.reduce((sum, file) => sum + file.blocks, 0),
    columns: files[0].columns.map((_, position) => mergeColumn(files.map((file) => file.columns[position]))),
    files: files.map(({ name, rows, blocks, days }) => ({ name, rows, blocks, days })),
  };
}

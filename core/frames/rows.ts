import { MISSING, type Column, type ColumnType, type Frame } from './frame';
import { gather } from './gather';

export type Cell = string | number | null;

const BLANK: Record<ColumnType, number> = { number: NaN, integer: MISSING, factor: -1 };

/** A column of the same type and levels, holding other values. */
function like(column: Column, values: Column['values']): Column {
  return { ...column, values } as Column;
}

function mapColumns(frame: Frame, rows: number, change: (column: Column) => Column): Frame {
  const entries = Object.entries(frame.columns).map(([name, column]) => [name, change(column)] as const);
  return { rows, columns: Object.fromEntries(entries) };
}

export function missingColumn(type: ColumnType, rows: number): Column {
  if (type === 'number') return { type, values: new Float32Array(rows).fill(NaN) };
  const values = new Int32Array(rows).fill(BLANK[type]);
  return type === 'factor' ? { type, values, levels: [] } : { type, values };
}

export function cellAt(column: Column, row: number): Cell {
  const value = column.values[row];
  if (column.type === 'factor') return value < 0 ? null : column.levels[value];
  return Number.isNaN(value) || (column.type === 'integer' && value === MISSING) ? null : value;
}

/** For small tables: it makes an object for each row. */
export function rowsOf(frame: Frame): Record<string, Cell>[] {
  const columns = Object.entries(frame.columns);
  return Array.from({ length: frame.rows }, (_, row) =>
    Object.fromEntries(columns.map(([name, column]) => [name, cellAt(column, row)])),
  );
}

/** For small tables. A cell that is null or absent is missing. */
export function frameOf(types: Record<string, ColumnType>, rows: readonly Record<string, Cell | undefined>[]): Frame {
  const columns: Frame['columns'] = {};
  for (const [name, type] of Object.entries(types)) {
    const levels = new Levels();
    const column = missingColumn(type, rows.length);
    rows.forEach(({ [name]: cell }, row) => {
      if (cell === null || cell === undefined) return;
      column.values[row] = type === 'factor' ? levels.codeOf(String(cell)) : Number(cell);
    });
    columns[name] = column.type === 'factor' ? { ...column, levels: levels.names } : column;
  }
  return { rows: rows.length, columns };
}

export const typesOf = ({ columns }: Frame): Record<string, ColumnType> =>
  Object.fromEntries(Object.entries(columns).map(([name, { type }]) => [name, type]));

export function pickColumns(frame: Frame, names: readonly string[]): Frame {
  return { rows: frame.rows, columns: Object.fromEntries(names.map((name) => [name, frame.columns[name]])) };
}

/** Shares its values with `frame`. */
export function sliceRows(frame: Frame, from: number, to = frame.rows): Frame {
  const end = Math.min(to, frame.rows);
  return mapColumns(frame, Math.max(0, end - from), (column) => like(column, column.values.subarray(from, end)));
}

export function copyFrame(frame: Frame): Frame {
  return mapColumns(frame, frame.rows, (column) => like(column, column.values.slice()));
}

/** Values move as bit patterns, so that one loop serves every type. */
export const bitsOf = ({ values }: Column): Int32Array =>
  new Int32Array(values.buffer, values.byteOffset, values.length);

/** The positions, in order, at which `holds` does. A typed array's `filter` takes ten times as long. */
export function rowsWhere(rows: number, holds: (row: number) => boolean): Int32Array {
  const positions = new Int32Array(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) if (holds(row)) positions[count++] = row;
  return positions.subarray(0, count);
}

/** The rows at the given positions. A negative position gives a row of missing values. */
export function takeRows(frame: Frame, positions: Int32Array): Frame {
  return mapColumns(frame, positions.length, (column) => {
    const taken = column.type === 'number' ? new Float32Array(positions.length) : new Int32Array(positions.length);
    const result = like(column, taken);
    gather(bitsOf(column), positions, bitsOf(missingColumn(column.type, 1))[0], bitsOf(result));
    return result;
  });
}

/** A factor's levels, in the order in which they were first asked for. */
export class Levels {
  readonly names: string[] = [];
  private readonly codes = new Map<string, number>();

  codeOf(name: string): number {
    let code = this.codes.get(name);
    if (code === undefined) this.codes.set(name, (code = this.names.push(name) - 1));
    return code;
  }

  /** Codes that stood for `levels`, as codes of ours. Returns `values` itself if they need no change. */
  recode(values: Int32Array, levels: readonly string[]): Int32Array {
    const codes = Int32Array.from(levels, (name) => this.codeOf(name));
    if (codes.every((code, position) => code === position)) return values;
    const recoded = new Int32Array(values.length);
    gather(codes, values, -1, recoded);
    return recoded;
  }
}

/** One or more frames with the same columns, end to end. */
export function concatFrames(frames: readonly Frame[]): Frame {
  if (frames.length === 1) return frames[0];
  const rows = frames.reduce((sum, frame) => sum + frame.rows, 0);
  const columns: Frame['columns'] = {};
  for (const [name, first] of Object.entries(frames[0].columns)) {
    const values = first.type === 'number' ? new Float32Array(rows) : new Int32Array(rows);
    const levels = new Levels();
    let at = 0;
    for (const {
      columns: { [name]: column },
    } of frames) {
      values.set(column.type === 'factor' ? levels.recode(column.values, column.levels) : column.values, at);
      at += column.values.length;
    }
    columns[name] = like(first.type === 'factor' ? { ...first, levels: levels.names } : first, values);
  }
  return { rows, columns };
}

import { cellAt, type Cell } from '../../frames/rows';
import { columnOf } from '../predictor/columns';
import { OUTCOME, PREDICTION, type Selection } from './test-rows';

export const SAMPLE_ROWS = 1000;

export function field(cell: Cell): string {
  const text = String(cell ?? '');
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const sampleHeader = (inputs: string[]): string => [...inputs, OUTCOME, PREDICTION].map(field).join(',');

/** A float32 is printed as the double that it equals, so that every reader gets the very number that was scored. */
export function sampleLines(rows: Selection, scores: Float64Array, inputs: string[], most: number): string[] {
  const columns = [...inputs, OUTCOME].map((name) => columnOf(rows.block, name));
  return Array.from(rows.positions.subarray(0, most), (row) =>
    [...columns.map((column) => cellAt(column, row)), scores[row]].map(field).join(','),
  );
}

import { cellAt, type Cell } from '../../frames/rows';
import { columnOf } from '../predictor/columns';
import type { Predictor } from '../predictor/predictor';
import type { Selection } from './test-rows';

export const SAMPLE_ROWS = 1000;

export function field(cell: Cell): string {
  const text = String(cell ?? '');
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const columnsShown = ({ inputs, outcome }: Predictor): string[] => [...inputs.map(({ name }) => name), outcome.column];

export const sampleHeader = (predictor: Predictor): string =>
  [...columnsShown(predictor), predictor.outcome.scoreColumn].map(field).join(',');

/** A float32 is printed as the double that it equals, so that every reader gets the very number that was scored. */
export function sampleLines(rows: Selection, scores: Float64Array, predictor: Predictor, most: number): string[] {
  const columns = columnsShown(predictor).map((name) => columnOf(rows.block, name));
  return Array.from(rows.positions.subarray(0, most), (row) =>
    [...columns.map((column) => cellAt(column, row)), scores[row]].map(field).join(','),
  );
}

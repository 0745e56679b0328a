import { filled, loop, type Written } from '../base/loops';
import type { IntegerColumn } from './frame';

const divide = loop<[to: Written, values: Int32Array, rows: number, unit: number, less: number]>('wholeUnits');
const sum = loop<[values: Int32Array, rows: number]>('sumOf');

/** Whole `unit`s in each value, rounded down, less `less`. */
export function wholeUnits(values: Int32Array, unit: number, less = 0): IntegerColumn {
  const whole = new Int32Array(values.length);
  divide(filled(whole), values, values.length, unit, less);
  return { type: 'integer', values: whole };
}

/** Of the values that are there. */
export const sumOf = (values: Int32Array): number => sum(values, values.length);

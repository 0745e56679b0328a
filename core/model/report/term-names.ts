import { briefLabel } from '../formula/terms';
import { columnsOfTerm } from '../scoring/effects';
import type { Term } from '../scoring/model-file';

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** A term as a reader would call it: `spline(Distance, 3)` is Distance, unless another term reads only that. */
export function plainName(label: string, terms: Term[]): string {
  const [, column] = /^(?:(?:spline|factor|log1p|log|sqrt)\()+(\w+)(?:,[^:]*)?\)+$/.exec(label) ?? [];
  const readers = column === undefined ? [] : terms.filter((term) => columnsOfTerm(term).join() === column);
  return readers.length === 1 ? column : briefLabel(label);
}

/** `Mon` for DayOfWeek's 1, and `Jan` for Month's. */
export function plainLevel(term: string, level: string): string {
  return (term === 'DayOfWeek' ? WEEKDAYS : term === 'Month' ? MONTHS : [])[Number(level) - 1] ?? level;
}

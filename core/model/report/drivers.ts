import { amountText, labelOf } from '../../flights/features/labels';
import { topicOf } from '../../flights/features/topics';
import { predictorOf } from '../predictor/predictor-of';
import { columnsOfTerm } from '../scoring/effects';
import { allInputsOf } from '../scoring/records';
import type { ReportContents } from './contents';
import { LevelNames } from './term-names';

/** In log-odds. A term that moves flights by less on average is not worth a reader's time. */
export const NEGLIGIBLE = 0.005;

/** A column that moves the score, and which of its values raise it, such as `worst around 19:00`. */
export interface Driver {
  column: string;
  worst?: string;
}

/** Each column's influence. A term of several columns gives each an equal part. */
function influenceByColumn({ model, evaluation }: ReportContents): Map<string, number> {
  const byTerm = predictorOf(model).learner === 'logistic';
  const owners = byTerm ? model.terms.map(columnsOfTerm) : allInputsOf(model).map(({ name }) => [name]);
  const totals = new Map<string, number>();
  owners.forEach((columns, at) => {
    for (const name of columns) totals.set(name, (totals.get(name) ?? 0) + evaluation.influence[at] / columns.length);
  });
  return totals;
}

/** Read from the test flights' predictions, so that it agrees with them. */
function worstOf(column: string, { evaluation }: ReportContents, names: LevelNames): string | undefined {
  if (!Object.hasOwn(evaluation.worst, column)) return undefined;
  const [{ value, ofBusiest }, { unit }] = [evaluation.worst[column], labelOf(column)];
  if (unit === 'hour' || unit === 'hhmm') return `worst around ${amountText(Number(value), 'hour')}`;
  if (unit === 'flag') return value === 'high' ? undefined : 'worse without';
  if (unit !== 'name' && (value === 'high' || value === 'low')) return `worse when ${value}`;
  return `worst${ofBusiest ? ' of the busiest' : ''}: ${names.of(column, value)}`;
}

/** The columns that move the test flights' scores most, strongest first. */
export function driversOf(contents: ReportContents, most: number): Driver[] {
  const names = new LevelNames(contents);
  const influences = influenceByColumn(contents);
  return [...influences]
    .sort(([, a], [, b]) => b - a)
    .filter(([, influence]) => influence >= NEGLIGIBLE)
    .filter(([column]) => topicOf(column) !== undefined)
    .slice(0, most)
    .map(([column]) => ({ column, worst: worstOf(column, contents, names) }));
}

import { amountText, labelOf } from '../../flights/features/labels';
import { predictorOf } from '../predictor/predictor-of';
import { AIRPORT_COLUMNS, columnsOfTerm } from '../scoring/effects';
import { MISSING_LEVEL, type ModelFile } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { LevelNames, factorOf } from './term-names';
import { shapeOf } from './term-shape';

/** In log-odds. A term that moves flights by less on average is not worth a reader's time. */
export const NEGLIGIBLE = 0.005;
/** A small airport's effect is mostly noise. */
const BUSIEST = 14;
/** These rise and fall together, so a fit may give them large effects that mostly cancel. */
const TWINS = ['Origin', 'Dest'].map((end) => [`DryBulbCelsius${end}`, `DewPointCelsius${end}`]);

/** A column that moves the score, and which of its values raise it, such as `worst around 19:00`. */
export interface Driver {
  column: string;
  worst?: string;
}

/** Each column's influence. A term of several columns gives each an equal part. */
function influenceByColumn({ model, evaluation }: ReportContents): Map<string, number> {
  const byTerm = predictorOf(model).learner === 'logistic';
  const owners = byTerm ? model.terms.map(columnsOfTerm) : model.inputs.map(({ name }) => [name]);
  const totals = new Map<string, number>();
  owners.forEach((columns, at) => {
    for (const name of columns) totals.set(name, (totals.get(name) ?? 0) + evaluation.influence[at] / columns.length);
  });
  return totals;
}

/** Read from the regression's term for this column alone. Undefined unless there is exactly one, and it isn't flat. */
function worstOf(column: string, model: ModelFile, names: LevelNames): string | undefined {
  const own = model.terms.filter((term) => columnsOfTerm(term).join() === column);
  if (own.length !== 1) return undefined;
  const shape = shapeOf(own[0], model, 1);
  if (shape.kind === 'levels') {
    if (factorOf(own[0]) !== column) return undefined;
    const flightsOf = (level: string): number => names.airports.flightsOf(level);
    const known = shape.levels.filter(({ name }) => name !== MISSING_LEVEL);
    const busy = AIRPORT_COLUMNS.includes(column)
      ? known.toSorted((a, b) => flightsOf(b.name) - flightsOf(a.name)).slice(0, BUSIEST)
      : known;
    const [worst] = busy.toSorted((a, b) => b.effect - a.effect);
    const among = busy.length < known.length ? ' of the busiest' : '';
    return worst?.effect > NEGLIGIBLE ? `worst${among}: ${names.of(column, worst.name)}` : undefined;
  }
  // An interaction of the column with itself has a line for each level.
  if (shape.outOf > 1) return undefined;
  const points = shape.lines[0].points.filter(([, effect]) => Number.isFinite(effect));
  const [peak] = points.toSorted(([, a], [, b]) => b - a);
  if (!(peak?.[1] > NEGLIGIBLE)) return undefined;
  const [{ unit }, { low, high, median = (low + high) / 2 }] = [labelOf(column), shape.along];
  if (unit === 'hour') return `worst around ${amountText(Math.round(peak[0]), unit)}`;
  if (unit === 'hhmm') return `worst around ${amountText(Math.round(peak[0] / 100), 'hour')}`;
  if (unit === 'flag') return peak[0] > 0.5 ? undefined : 'worse without';
  return peak[0] > median || peak[0] === high ? 'worse when high' : 'worse when low';
}

/** The columns that move the test flights' scores most, strongest first. */
export function driversOf(contents: ReportContents, most: number): Driver[] {
  const names = new LevelNames(contents);
  const influences = influenceByColumn(contents);
  for (const twins of TWINS) {
    const [first, second] = twins.map((column) => worstOf(column, contents.model, names));
    if (!first || !second || first === second) continue;
    const difference = influences.get(twins[0])! - influences.get(twins[1])!;
    influences.set(twins[0], difference).set(twins[1], -difference);
  }
  return [...influences]
    .sort(([, a], [, b]) => b - a)
    .filter(([, influence]) => influence >= NEGLIGIBLE)
    .slice(0, most)
    .map(([column]) => ({ column, worst: worstOf(column, contents.model, names) }));
}

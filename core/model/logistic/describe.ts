import { counted, someOf } from '../../base/wording';
import { oppositeOf, type Outcome } from '../../flights/features/outcome';
import type { Description } from '../../flights/tables/outputs';
import { MISSING_LEVEL, type FittedModel, type Input } from '../scoring/model-file';
import { columnsIn } from '../scoring/operations';
import type { Design } from './design/design';
import type { Census } from './prepare/census';
import { quantile, shortest } from './prepare/distribution';
import { joinedColumnsBehind, type Layout } from './prepare/layout';

/** The joined columns that the model reads, or looks its records up by, in the table's order. */
export function inputsOf(layout: Layout, census: Census, { columns }: Description): Input[] {
  const read = layout.terms
    .flatMap(({ uses }) => uses)
    .flatMap(({ variable }) => columnsIn(variable.of))
    .flatMap(joinedColumnsBehind);
  return columns
    .filter(({ name }) => read.includes(name))
    .map(({ name, type }): Input => {
      if (type === 'factor') return { name, type: 'text' };
      const { low, high, tally } =
        census.numbers[layout.numbers.findIndex(({ of }) => of.op === 'column' && of.name === name)];
      if (low > high) return { name, type: 'number', low: 0, high: 0, median: 0 };
      const median = tally.values.length ? quantile(tally, 0.5) : shortest(low);
      return { name, type: 'number', low: shortest(low), high: shortest(high), median };
    });
}

/** By column, or for a factor of an expression by its label. */
export function levelsByName({ terms, levels }: Design): FittedModel['levels'] {
  const factors = terms.flatMap(({ uses }) => uses).filter(({ isFactor }) => isFactor);
  return Object.fromEntries(
    factors.map(({ variable: { of, label }, reading }) => [
      of.op === 'column' ? of.name : label,
      levels[reading].filter((it) => it !== null),
    ]),
  );
}

export function nullDevianceOf({ counts: { train, trainLate } }: Census): number {
  return -2 * [trainLate, train - trainLate].reduce((sum, rows) => sum + rows * Math.log(rows / train), 0);
}

/** Without a penalty, the estimate of a level with one outcome runs towards infinity until the fit stops. */
export function separationWarnings({ terms }: Design, outcome: Outcome): string[] {
  return terms.flatMap(({ label, group, products }) => {
    const separated = products[0].segments.length
      ? []
      : group.cells.filter(({ rows, late }) => late === 0 || late === rows);
    if (!separated.length) return [];
    const names = separated.map(({ levels }) => levels.map((level) => level ?? MISSING_LEVEL).join(':')).sort();
    return [
      `${label} has ${counted(names.length, 'separated level')}, whose training flights were all ${outcome.adjective} or all ${oppositeOf(outcome)}: ${someOf(names, 20)}. ` +
        'Such estimates are extreme and their errors mean little; ridge would tame them.',
    ];
  });
}

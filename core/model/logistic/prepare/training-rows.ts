import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../base/errors';
import { formatPeriod } from '../../../base/period';
import { formatCount, percent, someOf } from '../../../base/wording';
import type { WorkContext } from '../../../engine/steps/step';
import { oppositeOf, type Outcome } from '../../../flights/features/outcome';
import type { BinaryTable, Description } from '../../../flights/tables/outputs';
import { droppedWarnings } from '../../formula/dropped';
import { fullyCoded, type FormulaTerm } from '../../formula/terms';
import type { RowCounts, Split } from '../../split/outputs';
import { trainingDays } from '../../split/sides';
import type { Era } from '../../track-records/held-out';
import { prepareTable, type Census } from './census';
import { layoutOf, type Layout, type Use } from './layout';
import type { Gaps } from './roles';

const MAX_STRIDE = 32;
/** The last fifth of the training days, up to this many, choose the penalty. */
const MAX_LATEST_DAYS = 90;
/** Beyond this, squares overflow float32. */
const MAX_VALUE = 1e15;

export interface TrainingRows {
  /** The formula's terms that have values, as in the layout. */
  terms: FormulaTerm[];
  layout: Layout;
  census: Census;
  /** Whether the sample is less than all the rows. */
  sampled: boolean;
  stride: number;
  eras?: Era[];
  /** Whether a refit can add the test days to these rows. Not if those may have values for a term that was dropped. */
  isExtensible: boolean;
  rows: RowCounts;
  warnings: string[];
}

const gapsOf = ({ gaps }: Census, use: Use): Gaps => gaps[use.isFactor ? 'factors' : 'numbers'][use.reading];

function isBlank({ variables }: FormulaTerm, { columns, rows }: Description): boolean {
  const blank = columns.filter(({ missing }) => missing === rows).map(({ name }) => name);
  return variables.some(({ of }) => of.op === 'column' && blank.includes(of.name));
}

/** Draws about `sampleRows` from the training rows, as far as the description can tell their number. */
function strideFor(layout: Layout, { files, columns, rows }: Description, split: Split, sampleRows: number): number {
  const required = [...layout.factors, ...layout.numbers].flatMap(({ of, required }) =>
    required && of.op === 'column' ? [of.name] : [],
  );
  const missing = Math.max(0, ...columns.filter(({ name }) => required.includes(name)).map((it) => it.missing));
  const inFiles = split.trainFiles.reduce((sum, file) => sum + files[file].rows, 0);
  return Math.max(1, Math.min(MAX_STRIDE, Math.floor((inFiles * (1 - missing / rows)) / sampleRows)));
}

/** The terms that cost the most rows, the worst first. */
function lacking(layout: Layout, census: Census, count: (gaps: Gaps) => number): string {
  const terms = layout.terms.map(({ label, uses }) => ({
    label,
    rows: Math.max(0, ...uses.filter(({ variable }) => !variable.optional).map((use) => count(gapsOf(census, use)))),
  }));
  const worst = terms.filter(({ rows }) => rows).sort((a, b) => b.rows - a.rows);
  return someOf(
    worst.map(({ label, rows }) => `${label} (${formatCount(rows)})`),
    20,
  );
}

function checkRows(layout: Layout, census: Census, { train, test, where, refit }: Split, outcome: Outcome): void {
  const { counts } = census;
  const span = { from: Math.min(train.from, test.from), to: Math.max(train.to, test.to) };
  for (const side of refit ? (['train'] as const) : (['train', 'test'] as const)) {
    const name =
      side === 'test' ? `The test period ${formatPeriod(test)}` : `The training period ${formatPeriod(train)}`;
    const late = counts[`${side}Late`];
    if (!counts[side] && counts.incomplete[side]) {
      throw new InputError(
        `${name} has no flight with every term's value. Rows lack ${lacking(layout, census, (gaps) => gaps[side])}.`,
        'Give weather for those days, or drop those terms from the formula, or wrap them in optional().',
      );
    }
    const remedy =
      `Set test so that both periods have flights that were ${outcome.adjective} and flights that were not, ` +
      `within ${formatPeriod(span)}, or ${where ? 'widen where' : 'add data'}.`;
    if (!counts[side]) {
      throw new InputError(
        `${name} has no flight with an outcome (${outcome.column})${where ? ' for which where holds' : ''}.`,
        remedy,
      );
    }
    if (late === 0 || late === counts[side]) {
      const all = `all ${formatCount(counts[side])} flights were ${late ? outcome.adjective : oppositeOf(outcome)}`;
      throw new InputError(`${name} has only one class of ${outcome.column}: ${all}.`, remedy);
    }
  }
  const huge = census.numbers.findIndex(({ low, high }) => Math.max(-low, high) > MAX_VALUE);
  if (huge >= 0) {
    throw new InputError(
      `${layout.numbers[huge].label} has values beyond ${MAX_VALUE.toExponential()}.`,
      'Scale it down in the formula.',
    );
  }
}

interface RowsTask {
  binary: BinaryTable;
  split: Split;
  formula: FormulaTerm[];
  outcome: Outcome;
  eras?: Era[];
  /** For a refit: the first fit's rows, to which only the test days are then added. */
  earlier?: TrainingRows;
}

/** Drops the terms that have no value, reads the table, and checks that what is left can be fitted and tested. */
export async function readTrainingRows(
  context: WorkContext,
  { binary, split, formula, outcome, eras, earlier }: RowsTask,
  folder: string,
  sampleRows: number,
): Promise<TrainingRows> {
  const { description } = binary;
  const days = trainingDays(split);
  const latestDays = Math.min(MAX_LATEST_DAYS, Math.ceil(days.length / 5));
  const roleRules = {
    ...split,
    ...(earlier && { train: split.test }),
    latestFrom: days[days.length - latestDays],
    outcome: outcome.column,
  };

  // The description shows most empty terms. One that has values only in test rows costs a second reading.
  const filled = formula.filter((term) => !isBlank(term, description));
  for (let terms = filled; ;) {
    const layout = earlier?.layout ?? layoutOf(terms, description, days.length);
    const stride = earlier?.stride ?? strideFor(layout, description, split, sampleRows);
    const census = await prepareTable(context, binary, { layout, roleRules, stride, eras }, folder, earlier?.census);
    const { noOutcome, incomplete: gaps, train, test } = census.counts;
    const isEmpty = (use: Use): boolean => gapsOf(census, use).train === train + gaps.train && train + gaps.train > 0;
    const kept = terms.filter((_, at) => !layout.terms[at].uses.some(isEmpty));
    if (kept.length < terms.length) {
      terms = kept;
      continue;
    }
    checkRows(layout, census, split, outcome);

    const warnings = droppedWarnings(formula, terms);
    const incomplete = gaps.train + gaps.test;
    const share = incomplete / (incomplete + train + test);
    if (share > 1 / 5) {
      warnings.push(
        `${percent(share, 0)} of the flights with an outcome are incomplete, and were left out. ` +
          `They lack ${lacking(layout, census, (it) => it.train + it.test)}. To keep them, wrap those terms in optional().`,
      );
    }
    const excluded = description.rows - noOutcome - incomplete - train - test;
    const rows = { flights: description.rows, noOutcome, incomplete, train, test, ...(excluded > 0 && { excluded }) };
    // Far fewer rows may be complete than the description let on.
    const sampled = stride > 1 && train / stride > sampleRows / 4;
    return { terms, layout, census, sampled, stride, eras, isExtensible: terms === filled, rows, warnings };
  }
}

/** The prepared rows, for a fit of only some of their terms. Undefined if those would have other rows or columns. */
export function narrowed(training: TrainingRows, terms: FormulaTerm[]): TrainingRows | undefined {
  const { layout, census } = training;
  const kept = layout.terms.filter((_, at) => terms.includes(training.terms[at]));
  const others = layout.terms.filter((term) => !kept.includes(term)).flatMap(({ uses }) => uses);
  if (others.some((use) => !use.variable.optional && gapsOf(census, use).train > 0)) return undefined;
  const coding = kept.map(({ uses }) => uses.map(({ full }) => full));
  if (!isDeepStrictEqual(coding, fullyCoded(terms))) return undefined;
  return { ...training, terms, layout: { ...layout, terms: kept } };
}

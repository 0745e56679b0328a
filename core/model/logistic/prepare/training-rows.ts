import { InputError } from '../../../base/errors';
import { formatPeriod } from '../../../base/period';
import { formatCount, percent, someOf } from '../../../base/wording';
import type { WorkContext } from '../../../engine/steps/step';
import { OUTCOME } from '../../../flights/features/outcome';
import type { BinaryTable, Description } from '../../../flights/tables/outputs';
import { briefLabel, type FormulaTerm } from '../../formula/terms';
import type { RowCounts, Split } from '../../split/outputs';
import { daysIn, isWithin } from '../../split/split';
import { prepareTable, type Census } from './census';
import { layoutOf, type Layout, type Use } from './layout';
import type { Gaps } from './roles';

const MAX_STRIDE = 32;
/** The last fifth of the training days, up to this many, choose the penalty. */
const MAX_LATEST_DAYS = 90;
/** Beyond this, squares overflow float32. */
const MAX_VALUE = 1e15;

export interface TrainingRows {
  layout: Layout;
  census: Census;
  /** Whether the sample is less than all the rows. */
  sampled: boolean;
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

function checkRows(layout: Layout, census: Census, { train, test }: Split): void {
  const { counts } = census;
  const span = { from: Math.min(train.from, test.from), to: Math.max(train.to, test.to) };
  for (const side of ['train', 'test'] as const) {
    const name =
      side === 'test' ? `The test period ${formatPeriod(test)}` : `The training period ${formatPeriod(train)}`;
    const late = counts[`${side}Late`];
    if (!counts[side] && counts.incomplete[side]) {
      throw new InputError(
        `${name} has no flight with every term's value. Rows lack ${lacking(layout, census, (gaps) => gaps[side])}.`,
        'Give weather for those days, or drop those terms from the formula, or wrap them in optional().',
      );
    }
    const remedy = `Set test so that both periods have late and punctual flights within ${formatPeriod(span)}, or add data.`;
    if (!counts[side]) throw new InputError(`${name} has no flight with an outcome (${OUTCOME}).`, remedy);
    if (late === 0 || late === counts[side]) {
      const all = `all ${formatCount(counts[side])} flights were ${late ? 'late' : 'on time'}`;
      throw new InputError(`${name} has only one class of ${OUTCOME}: ${all}.`, remedy);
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

/** Drops the terms that have no value, reads the table, and checks that what is left can be fitted and tested. */
export async function readTrainingRows(
  context: WorkContext,
  { binary, split, formula }: { binary: BinaryTable; split: Split; formula: FormulaTerm[] },
  folder: string,
  sampleRows: number,
): Promise<TrainingRows> {
  const { description } = binary;
  const days = daysIn([split.train]).filter((day) => !isWithin(day, split.test));
  const latestDays = Math.min(MAX_LATEST_DAYS, Math.ceil(days.length / 5));
  const calendar = { test: split.test, latestFrom: days[days.length - latestDays] };

  // The description shows most empty terms. One that has values only in test rows costs a second reading.
  for (let terms = formula.filter((term) => !isBlank(term, description)); ;) {
    const layout = layoutOf(terms, description, days.length);
    const stride = strideFor(layout, description, split, sampleRows);
    const census = await prepareTable(context, binary, { layout, calendar, stride }, folder);
    const { noOutcome, incomplete: gaps, train, test } = census.counts;
    const isEmpty = (use: Use): boolean => gapsOf(census, use).train === train + gaps.train && train + gaps.train > 0;
    const kept = terms.filter((_, at) => !layout.terms[at].uses.some(isEmpty));
    if (kept.length < terms.length) {
      terms = kept;
      continue;
    }
    checkRows(layout, census, split);

    const warnings: string[] = [];
    const dropped = formula.filter((term) => !terms.includes(term)).map(({ label }) => briefLabel(label));
    if (dropped.length) warnings.push(`Dropped from the model, as no training row has a value: ${dropped.join(', ')}.`);
    const incomplete = gaps.train + gaps.test;
    const share = incomplete / (incomplete + train + test);
    if (share > 1 / 5) {
      warnings.push(
        `${percent(share, 0)} of the flights with an outcome are incomplete, and were left out. ` +
          `They lack ${lacking(layout, census, (it) => it.train + it.test)}. To keep them, wrap those terms in optional().`,
      );
    }
    const rows = { flights: description.rows, noOutcome, incomplete, train, test };
    // Far fewer rows may be complete than the description let on.
    const sampled = stride > 1 && train / stride > sampleRows / 4;
    return { layout, census, sampled, rows, warnings };
  }
}

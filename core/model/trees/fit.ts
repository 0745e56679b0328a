import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../base/errors';
import { formatSize } from '../../base/size';
import { formatCount } from '../../base/wording';
import type { WorkContext } from '../../engine/steps/step';
import { releaseThreads, threaded } from '../../engine/threads/pool';
import { directionOf } from '../../flights/features/directions';
import type { BinaryTable } from '../../flights/tables/outputs';
import { onBasis } from '../scoring/fits';
import type { Basis, FittedModel, Forest } from '../scoring/model-file';
import { allInputsOf } from '../scoring/records';
import type { Split } from '../split/outputs';
import type { Era } from '../track-records/held-out';
import { treesIn } from './booster-text';
import { featuresOf } from './features';
import { type Runner, SCRIPT } from './python';
import { FACTS } from './rows';
import { MOST_LATEST_DAYS, MOST_TREES, PARAMETERS, PATIENCE, SURE_GAIN, cautiousFor } from './settings';

export interface TreeTask {
  binary: BinaryTable;
  split: Split;
  /** The logistic fits of the same rows. Each one's trees split on its inputs, and add to its log-odds. */
  base: FittedModel;
  /** Those that gave the logistic fits their records. */
  eras?: Era[];
  /** From `findPython`. */
  python: string;
}

export type TreeContext = WorkContext & Runner;

const call = threaded<typeof import('./rows')>('core/model/trees/rows');
const MIB = 2 ** 20;
/** Threads meet several times at each split. With fewer rows than this each, that costs more than they save. */
const ROWS_PER_THREAD = 100_000;

/** Measured: Python and a sample of the rows, then a byte for each value in two copies, and each row's scores. */
const memoryFor = (rows: number, features: number): number =>
  150 * MIB + 24 * features * Math.min(rows, PARAMETERS.bin_construct_sample_cnt) + rows * (2 * features + 100);

function checkMemory(rows: number, features: number, { resources: { memoryBytes } }: TreeContext): void {
  const needed = memoryFor(rows, features);
  if (needed <= memoryBytes) return;
  throw new InputError(
    `Trees hold their ${formatCount(rows)} training flights in about ${formatSize(needed)}, and memory is ${formatSize(memoryBytes)}.`,
    `Give the worker --memory ${Math.ceil(needed / (256 * MIB)) * 256}MiB, train on fewer flights with train-on or where, ` +
      'or use the learner logistic, whose memory does not grow with the flights.',
  );
}

async function boost(
  folder: string,
  python: string,
  job: object,
  threads: number,
  context: TreeContext,
): Promise<void> {
  await writeFile(join(folder, 'job.json'), JSON.stringify(job));
  await releaseThreads();
  const tell = async (): Promise<void> => context.progress(await readFile(join(folder, 'progress.txt'), 'utf8'));
  const watch = setInterval(() => void tell().catch(() => {}), 500);
  // By default OpenMP's threads spin as they wait, which wastes cores that other work shares.
  const env = { OMP_WAIT_POLICY: 'PASSIVE', OMP_NUM_THREADS: String(threads), OPENBLAS_NUM_THREADS: '1' };
  await context.exec([python, SCRIPT, folder], { env }).finally(() => clearInterval(watch));
}

/** Undefined if the fit has no input to split on. */
async function growIn(
  folder: string,
  context: TreeContext,
  { binary, split, base, eras, python }: TreeTask,
): Promise<Forest | undefined> {
  context.progress('writing the rows for LightGBM');
  const written = await context.workspace.withFiles(
    split.trainFiles.map((position) => binary.files[position]),
    (paths) => call('writeRows', { paths, split, base, eras, out: join(folder, 'rows.arrow') }, context),
    context.signal,
  );
  if (written.days.length < 2) {
    throw new InputError(
      'Trees need two training days or more, since the latest decide when to stop.',
      'Train on more days, or use the learner logistic.',
    );
  }
  const features = featuresOf(allInputsOf(base), written);
  if (!features.length) return undefined;
  checkMemory(written.rows, features.length, context);

  const latest = written.days.slice(-Math.min(MOST_LATEST_DAYS, Math.ceil(written.days.length / 5)));
  const days = { from: latest[0], to: latest[latest.length - 1] };
  const threads = Math.min(context.resources.threads, Math.ceil(written.rows / ROWS_PER_THREAD));
  // Operations tell how a day is going, so only they may explain its level.
  const levelDays = base.basis !== undefined && base.basis !== 'operations';
  const monotone = base.basis && { monotone_constraints: features.map(({ column }) => directionOf(column)) };
  const parameters = { ...PARAMETERS, ...(levelDays && cautiousFor(written.rows)), ...monotone, num_threads: threads };
  const job = {
    features,
    facts: FACTS,
    latestFrom: days.from,
    levelDays,
    leastTrees: levelDays && written.rows >= SURE_GAIN.rows ? SURE_GAIN.trees : 0,
    parameters,
    mostTrees: MOST_TREES,
    patience: PATIENCE,
  };
  await boost(folder, python, job, threads, context);

  const [text, result] = await Promise.all(
    ['trees.txt', 'result.json'].map((name) => readFile(join(folder, name), 'utf8')),
  );
  const { version, losses } = JSON.parse(result) as { version: string; losses: number[] };
  return { features, trees: treesIn(text), stopping: { days, losses }, lightgbm: version };
}

/** Adds boosted trees to each of a model's logistic fits, as many as help on the latest training days. */
export async function fitTrees(
  context: TreeContext,
  task: TreeTask,
): Promise<{ model: FittedModel; warnings: string[] }> {
  const { base } = task;
  const grow = (basis?: Basis): Promise<Forest | undefined> => {
    const within = { ...context, progress: (text: string) => context.progress(basis ? `${basis}: ${text}` : text) };
    return context.workspace.withScratch((folder) => growIn(folder, within, { ...task, base: onBasis(base, basis) }));
  };
  const forest = await grow(base.basis);
  if (!forest) {
    throw new InputError(
      'The formula has no column for trees to split on, as they leave the calendar to the regression.',
      'Add a column such as CRSDepTime, or use the learner logistic.',
    );
  }
  const model: FittedModel = { ...base, format: base.format === 3 ? 3 : 2, forest, poorer: undefined };
  for (const fit of base.poorer ?? []) (model.poorer ??= []).push({ ...fit, forest: await grow(fit.basis) });
  const warning = 'No tree helped on the latest training days, so the scores are those of the logistic regression.';
  return { model, warnings: forest.trees.length ? [] : [warning] };
}

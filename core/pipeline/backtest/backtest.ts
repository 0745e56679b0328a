import { formatPeriod } from '../../base/period';
import { withLocalRun } from '../../engine/runner/local-run';
import type { FileRef } from '../../engine/store/workspace';
import { threaded } from '../../engine/threads/pool';
import { outcomeOf } from '../../flights/features/outcome';
import { joinSettingsFor } from '../../flights/features/recipes';
import type { Evaluation, Metrics } from '../../model/evaluation/outputs';
import type { Resampled } from '../../model/evaluation/resample';
import { foldsOf, type Fold } from '../../model/split/folds';
import type { RowCounts } from '../../model/split/outputs';
import { daysIn } from '../../model/split/sides';
import type { Outputs, RunContext } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { download } from '../steps/download';
import { evaluateChances } from '../steps/evaluate';
import { fit } from '../steps/fit';
import { split } from '../steps/split';
import { explainStrayDates } from '../steps/stray-dates';
import { TABLE_STEPS } from '../steps/table-steps';

/** With fewer, the draws repeat themselves, and their interval is too narrow. */
const ENOUGH_DAYS = 20;

const call = threaded<typeof import('../../model/evaluation/resample')>('core/model/evaluation/resample');

export interface FoldResult extends Pick<Evaluation, 'metrics' | 'baselines' | 'bases'> {
  /** As `train-on` and `test` would name them. */
  train: string;
  test: string;
  rows: RowCounts;
}

/** Of one figure, between the folds. `sd` is the sample's standard deviation. */
export type Spread = Record<'mean' | 'sd' | 'min' | 'max', number>;

export interface Backtest {
  folds: FoldResult[];
  spread: Record<keyof Metrics, Spread>;
  /** Every fold's test flights together, each scored by its own fold's fit. */
  pooled: Resampled;
  warnings: string[];
}

type Context = Pick<RunContext, 'options' | 'workspace' | 'resources' | 'signal' | 'progress'>;
type Base = Context & Pick<RunContext, 'workflowId' | 'assertInSession'>;

interface Tried {
  result: FoldResult;
  predictions: FileRef;
  warnings: string[];
}

function spreadOf(folds: FoldResult[], name: keyof Metrics): Spread {
  const values = folds.map(({ metrics }) => metrics[name]);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const sd = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
  return { mean, sd, min: Math.min(...values), max: Math.max(...values) };
}

/** A fold is the run that `train` would make with its two periods, and shares that run's cached fit. */
function tryFold(context: Base, given: Record<string, unknown>, fold: Fold): Promise<Tried> {
  const [train, test] = [fold.train, fold.test].map(formatPeriod);
  const options: RunOptions = { ...context.options, trainOn: train, test, refit: false, until: 'evaluate' };
  return withLocalRun<RunOptions, Tried>(
    { steps: [split, fit, evaluateChances], context: { ...context, options }, given },
    (ran) => {
      const { fit: fitted, evaluate: evaluated } = ran.outputs as unknown as Outputs;
      const { metrics, baselines, bases } = evaluated.evaluation;
      const result = { train, test, rows: fitted.rows, metrics, baselines, bases };
      return { result, predictions: evaluated.predictions, warnings: ran.warnings };
    },
  );
}

/** What all folds say is said once. */
function warningsOf(tried: Tried[]): string[] {
  const isShared = (warning: string): boolean => tried.every(({ warnings }) => warnings.includes(warning));
  const labelled = tried.flatMap(({ warnings }, at) =>
    warnings.map((it) => (isShared(it) ? it : `Fold ${at + 1}: ${it}`)),
  );
  return [...new Set(labelled)];
}

/**
 * Fits and tests the options' model on rolling folds, in this process. It adds no version.
 * @param onFold Hears of each fold as it begins.
 */
export function backtest(
  context: Context,
  count: number,
  onFold: (fold: Fold, at: number) => void = () => undefined,
): Promise<Backtest> {
  const { options, workspace, signal } = context;
  const base: Base = { ...context, workflowId: 'backtest', assertInSession: async () => {} };
  return withLocalRun<RunOptions, Backtest>({ steps: [download, ...TABLE_STEPS], context: base }, async (data) => {
    const { months } = (data.outputs as unknown as Outputs).exportPartitions;
    const tried: Tried[] = [];
    await explainStrayDates(data.warnings, async () => {
      for (const fold of foldsOf(daysIn(months.map(({ days }) => days)), count, options)) {
        onFold(fold, tried.length);
        tried.push(await tryFold(base, data.outputs, fold));
      }
    });
    const outcome = outcomeOf(joinSettingsFor(options).outcome);
    const files = tried.map(({ predictions }) => predictions);
    const pooled = await workspace.withFiles(
      files,
      (paths) => call('resampleDays', { paths, outcome }, context),
      signal,
    );
    const folds = tried.map(({ result }) => result);
    const few = `The intervals rest on only ${pooled.days} test days, so they are likely too narrow.`;
    return {
      folds,
      spread: { auc: spreadOf(folds, 'auc'), logLoss: spreadOf(folds, 'logLoss'), brier: spreadOf(folds, 'brier') },
      pooled,
      warnings: [...data.warnings, ...warningsOf(tried), ...(pooled.days < ENOUGH_DAYS ? [few] : [])],
    };
  });
}

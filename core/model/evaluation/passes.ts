// The two passes of an evaluation, each run in a thread: one over each test file, and one over all their sorted scores.
import type { Day, Period } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { FrameReader } from '../../frames/file';
import { takeRows } from '../../frames/rows';
import type { Condition } from '../formula/condition';
import { withAirportNames } from '../predictor/naming';
import { predictorOf } from '../predictor/predictor-of';
import { withRecords } from '../predictor/record-columns';
import { TopicScorer } from '../predictor/topic-scorer';
import { withBothNames } from '../scoring/airports';
import type { FittedModel } from '../scoring/model-file';
import { allInputsOf } from '../scoring/records';
import { columnsOfSplit } from '../split/sides';
import { BASELINE_COLUMNS, historyScores, type LateShares } from './baselines';
import { addGains, type Gains } from './gains';
import { type GroupNames, GroupStatistics, addTagged } from './groups';
import { totalShares } from './influence';
import type { Evaluation } from './outputs';
import { appendPredictions } from './predictions';
import { RECORD_BYTES, BatchWriter } from './ranking';
import { addEvidence, type Evidence } from './reasons';
import { SAMPLE_ROWS, sampleLines } from './sample';
import { overallOf, type Overall, type RankTask } from './statistics';
import { NAME_COLUMNS, testRowsOf, withScores } from './test-rows';
import { addScores, type ScoresByValue } from './worst-values';

/** Longer batches would save the merge little. */
const LONGEST_BATCH = 2 ** 18;

export interface Scorer {
  model: FittedModel;
  /** The model's names for the table's airports, if it was trained on another table. */
  airports?: Map<string, string>;
  /** The refit that is published in its place, and so gives the sample and the shares. */
  published?: FittedModel;
}

export interface FileTask {
  path: string;
  test: Period;
  where?: Condition;
  /** Only the rows that all of them can score count. They share an outcome. */
  models: Scorer[];
  names: GroupNames;
  /** The start of the paths that this task's batches may take. */
  prefix: string;
  /** A file to add the first model's predictions to. Without it there are no sample and shares either. */
  predictions?: string;
  /** Scored after the models, as if it were one more. */
  baseline?: LateShares;
}

export interface ScoredFile {
  rows: number;
  late: number;
  /** The first and last day of each block that has test rows. */
  days: Day[];
  /** For each model. */
  batches: string[][];
  sample: string[];
  /** For each block, the terms' total shares. */
  shares: number[][];
  /** Of the first model. */
  byValue: ScoresByValue;
  /** For each model. Empty unless it has a basis. */
  evidence: Evidence[];
  /** Empty unless the models are the fits of one, and there are predictions. */
  gains: Gains;
}

/** The fit with its track records as inputs. A block's are looked up far faster than each row's. */
const givenRecords = (fit: FittedModel): FittedModel => ({ ...fit, inputs: allInputsOf(fit), records: undefined });

export function scoreFile(task: FileTask, job: Job): ScoredFile {
  const { path, test, where, models, names, prefix, predictions, baseline } = task;
  const predictors = models.map(({ model }) => predictorOf(model));
  const [first] = predictors;
  const shown = models[0].published ? predictorOf(models[0].published) : first;
  const readsAlike = String(shown.terms) === String(first.terms);
  const inputs = [...predictors, shown].flatMap((predictor) => predictor.inputs.map(({ name }) => name));
  const columns = [
    ...new Set([
      first.outcome.column,
      ...columnsOfSplit({ where }),
      ...NAME_COLUMNS,
      ...(baseline ? BASELINE_COLUMNS : []),
      ...inputs,
    ]),
  ];
  const reader = new FrameReader(path);
  try {
    // The sort takes three copies of a batch, and half the memory is left for a block and its scores.
    const length = models.length + (baseline ? 1 : 0);
    const affordable = Math.ceil(job.memoryBytes / (6 * RECORD_BYTES * length));
    const capacity = Math.min(LONGEST_BATCH, affordable, reader.rows);
    const writers = Array.from({ length }, (_, at) => new BatchWriter(`${prefix}-${at}`, capacity));
    const scored = { rows: 0, late: 0, days: [] as Day[], sample: [] as string[], shares: [] as number[][] };
    const byValue: ScoresByValue = new Map();
    const evidence = models.map((): Evidence => []);
    const gains: Gains = new Map();
    const fits = models.map(({ model }) => model);
    const explainers = models.map(({ model }) =>
      predictions && model.basis ? new TopicScorer(givenRecords(model)) : undefined,
    );
    const recordTables = models.map(({ model }) => withBothNames(model).records);
    for (let block = 0; block < reader.blocks; block++) {
      job.check();
      let tested = testRowsOf(reader.read(columns, block, block + 1), test, first.outcome, where);
      if (!tested.positions.length) continue;
      // A file that straddles the split is mostly training rows, which aren't worth scoring.
      if (2 * tested.positions.length < tested.block.rows)
        tested = testRowsOf(takeRows(tested.block, tested.positions), test, first.outcome);
      const scores = models.map(
        ({ airports }, at) =>
          predictors[at].predict(airports ? withAirportNames(tested.block, airports) : tested.block).scores,
      );
      const rows = scores.reduce(withScores, tested);
      if (baseline) scores.push(historyScores(baseline, tested.block));
      const [late] = writers.map((writer, at) => addTagged(writer, rows, scores[at], names));
      scored.rows += rows.positions.length;
      scored.late += late;
      scored.days.push(rows.period.from, rows.period.to);
      if (predictions === undefined) continue;
      appendPredictions(predictions, rows, scores[0]);
      addScores(byValue, first.inputs, rows, scores[0]);
      if (fits.length > 1) addGains(gains, fits, scores, rows);
      explainers.forEach(
        (scorer, at) =>
          scorer && addEvidence(evidence[at], scorer, { ...rows, block: withRecords(rows.block, recordTables[at]) }),
      );
      // The published fit's scores are needed only for the sample, or to tell which rows it can't score.
      const wanted = SAMPLE_ROWS - scored.sample.length;
      const shownScores = shown === first || (!wanted && readsAlike) ? scores[0] : shown.predict(rows.block).scores;
      const shownRows = shown === first ? rows : withScores(rows, shownScores);
      scored.shares.push(totalShares(shown, shownRows));
      scored.sample.push(...sampleLines(shownRows, shownScores, shown, wanted));
    }
    return { ...scored, byValue, evidence, gains, batches: writers.map((writer) => writer.close()) };
  } finally {
    reader.close();
  }
}

export type Ranked = Overall & Pick<Evaluation, 'byMonth' | 'byCarrier' | 'byAirport'>;

/** Without the figures by group, which only a report shows. */
export const measureOverall = (task: RankTask, job: Job): Overall => overallOf(task, job);

export function measure(task: RankTask & { names: GroupNames; period: Period }, job: Job): Ranked {
  const groups = new GroupStatistics(task.names, task.period);
  return { ...overallOf(task, job, (records) => groups.add(records)), ...groups.finish() };
}

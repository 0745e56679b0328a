import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { allEnded } from '../../base/limit';
import type { Step } from '../../engine/steps/step';
import type { FileRef } from '../../engine/store/workspace';
import type { BinaryTable } from '../../flights/tables/outputs';
import { learnLateShares } from '../../model/evaluation/baselines';
import { evaluateModel } from '../../model/evaluation/evaluate-model';
import type { Evaluated, Evaluation } from '../../model/evaluation/outputs';
import { type TestSet, testSetOf } from '../../model/evaluation/test-set';
import { minutesFor } from '../../model/minutes/for-run';
import { warmReport } from '../../model/report/render';
import { outcomeIn } from '../../model/scoring/fits';
import type { FittedModel } from '../../model/scoring/model-file';
import type { Split } from '../../model/split/outputs';
import { trainingPeriods } from '../../model/split/sides';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

const PREDICTIONS = 'predictions.csv';
const SAMPLE = 'sample.csv';
const MODEL = 'model.json';

type Needs = Pick<Outputs, 'importBinary' | 'split' | 'fit'>;

interface Task {
  testSet: TestSet;
  model: FileRef;
  /** The rows that the baselines learn from. */
  training: { files: FileRef[]; split: Split };
  binary: BinaryTable;
  withoutMinutes?: true;
}

export const evaluate: Step<RunOptions, Needs, Evaluated, Task, Evaluation> = {
  name: 'evaluate',
  version: 6,
  single: true,

  async plan(_context, { importBinary, split, fit: { model } }) {
    const testSet = testSetOf(importBinary, split);
    const training = { files: split.trainFiles.map((at) => importBinary.files[at]), split };
    const rows = { test: { ...split.test }, train: { ...split.train }, ...(split.where && { where: split.where }) };
    const key = {
      files: [...training.files, ...testSet.files].map(({ digest }) => digest),
      ...rows,
      model: model.digest,
    };
    return [{ label: 'test flights', key, task: { testSet, model, training, binary: importBinary } }];
  },

  async build(context, { testSet, model, training, binary, withoutMinutes }, folder) {
    const text = await context.workspace.withFiles([model], ([path]) => readFile(path, 'utf8'), context.signal);
    const paths = { predictions: join(folder, PREDICTIONS), sample: join(folder, SAMPLE) };
    const fitted = JSON.parse(text) as FittedModel;
    // A new evaluation means a new report, and the ranking leaves a thread with nothing to do.
    const whileRanking = (): void => void (context.options.until === 'evaluate' || warmReport(context.resources));
    const counted = learnLateShares(context, training.files, {
      split: training.split,
      outcome: outcomeIn(fitted).column,
    });
    const [{ evaluation, tested }, { minutes, tests }] = await allEnded([
      counted.then((baseline) => evaluateModel(context, { ...testSet, baseline }, fitted, paths, whileRanking)),
      withoutMinutes
        ? Promise.resolve({ minutes: undefined, tests: undefined })
        : minutesFor(context, binary, training.split, fitted),
    ]);
    const flown = binary.description.files.flatMap(({ days }) => days ?? []);
    const trainedOn = trainingPeriods(flown, { ...training.split, refit: fitted.heldOut && true });
    if (tested) await writeFile(join(folder, MODEL), JSON.stringify({ ...tested, minutes, trainedOn }));
    return { ...evaluation, minutes: tests };
  },

  async finish({ workspace }, [{ result }]) {
    const fileOf = (wanted: string): FileRef | undefined => result.files.find(({ name }) => name === wanted);
    const { metrics, baselines, bases } = result.made;
    return {
      output: {
        evaluation: result.made,
        predictions: fileOf(PREDICTIONS)!,
        sample: fileOf(SAMPLE)!,
        model: fileOf(MODEL),
      },
      summary: {
        metrics,
        baselines,
        ...(bases && { bases }),
        files: { predictions: workspace.locate(result.ref, PREDICTIONS) },
      },
    };
  },
};

/** For a backtest, which neither keeps nor reports a model's minutes. */
export const evaluateChances: typeof evaluate = {
  ...evaluate,
  plan: async (...given) =>
    (await evaluate.plan!(...given)).map((part) => ({
      ...part,
      key: [part.key, 'without minutes'],
      task: { ...part.task, withoutMinutes: true },
    })),
};

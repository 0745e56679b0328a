import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import type { FileRef } from '../../engine/store/workspace';
import { evaluateModel, withTestFigures } from '../../model/evaluation/evaluate-model';
import type { Evaluated, Evaluation } from '../../model/evaluation/outputs';
import { type TestSet, testSetOf } from '../../model/evaluation/test-set';
import { warmReport } from '../../model/report/render';
import type { FittedModel } from '../../model/scoring/model-file';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

const PREDICTIONS = 'predictions.csv';
const SAMPLE = 'sample.csv';
const MODEL = 'model.json';

type Needs = Pick<Outputs, 'importBinary' | 'split' | 'fit'>;

export const evaluate: Step<RunOptions, Needs, Evaluated, { testSet: TestSet; model: FileRef }, Evaluation> = {
  name: 'evaluate',
  version: 2,
  single: true,

  async plan(_context, { importBinary, split, fit: { model } }) {
    const testSet = testSetOf(importBinary, split);
    const rows = { test: { ...split.test }, ...(split.where && { where: split.where }) };
    const key = { files: testSet.files.map(({ digest }) => digest), ...rows, model: model.digest };
    return [{ label: 'test flights', key, task: { testSet, model } }];
  },

  async build(context, { testSet, model }, folder) {
    const text = await context.workspace.withFiles([model], ([path]) => readFile(path, 'utf8'), context.signal);
    const paths = { predictions: join(folder, PREDICTIONS), sample: join(folder, SAMPLE) };
    const fitted = JSON.parse(text) as FittedModel;
    // A new evaluation means a new report, and the ranking leaves a thread with nothing to do.
    const whileRanking = (): void => void (context.options.until === 'evaluate' || warmReport(context.resources));
    const evaluation = await evaluateModel(context, testSet, fitted, paths, whileRanking);
    if (evaluation.bases) await writeFile(join(folder, MODEL), JSON.stringify(withTestFigures(fitted, evaluation)));
    return evaluation;
  },

  async finish({ workspace }, [{ result }]) {
    const fileOf = (wanted: string): FileRef | undefined => result.files.find(({ name }) => name === wanted);
    const { metrics, bases } = result.made;
    return {
      output: {
        evaluation: result.made,
        predictions: fileOf(PREDICTIONS)!,
        sample: fileOf(SAMPLE)!,
        model: fileOf(MODEL),
      },
      summary: { metrics, ...(bases && { bases }), files: { predictions: workspace.locate(result.ref, PREDICTIONS) } },
    };
  },
};

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import type { FileRef } from '../../engine/store/workspace';
import { evaluateModel } from '../../model/evaluation/evaluate-model';
import type { Evaluated, Evaluation } from '../../model/evaluation/outputs';
import { type TestSet, testSetOf } from '../../model/evaluation/test-set';
import { warmReport } from '../../model/report/render';
import type { FittedModel } from '../../model/scoring/model-file';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

const PREDICTIONS = 'predictions.csv';
const SAMPLE = 'sample.csv';

type Needs = Pick<Outputs, 'importBinary' | 'split' | 'fit'>;

export const evaluate: Step<RunOptions, Needs, Evaluated, { testSet: TestSet; model: FileRef }, Evaluation> = {
  name: 'evaluate',
  version: 2,
  single: true,

  async plan(_context, { importBinary, split, fit: { model } }) {
    const testSet = testSetOf(importBinary, split);
    const key = { files: testSet.files.map(({ digest }) => digest), test: { ...split.test }, model: model.digest };
    return [{ label: 'test flights', key, task: { testSet, model } }];
  },

  async build(context, { testSet, model }, folder) {
    const text = await context.workspace.withFiles([model], ([path]) => readFile(path, 'utf8'), context.signal);
    const paths = { predictions: join(folder, PREDICTIONS), sample: join(folder, SAMPLE) };
    const evaluation = await evaluateModel(context, testSet, JSON.parse(text) as FittedModel, paths);
    // A new evaluation means a new report, and the threads have nothing to do until then.
    if (context.options.until !== 'evaluate') void warmReport();
    return evaluation;
  },

  async finish({ workspace }, [{ result }]) {
    const [predictions, sample] = [PREDICTIONS, SAMPLE].map((wanted) =>
      result.files.find(({ name }) => name === wanted)!,
    );
    return {
      output: { evaluation: result.made, predictions, sample },
      summary: { metrics: result.made.metrics, files: { predictions: workspace.locate(result.ref, PREDICTIONS) } },
    };
  },
};

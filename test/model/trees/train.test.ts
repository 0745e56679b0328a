import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadModel } from '../../../core/model/scoring';
import { everyFitOf } from '../../../core/model/scoring/fits';
import type { TrainResult } from '../../../core/pipeline/contract/outputs';
import { crosswind, crosswindJson } from '../../support/cli';
import { scratch } from '../../support/folders';
import { LIGHTGBM_PYTHON, describeWithLightgbm } from '../../support/lightgbm';
import { flagsOf, modelOf, smallData } from '../../support/training';

describeWithLightgbm()('train --learner trees', () => {
  test('makes a version with trees for each basis, which is shown and scored with no Python', async () => {
    const [cwd, files] = [scratch(), smallData({ flights: 6000 })];
    // The regression gets little of the hour, which leaves the trees something to find.
    const formula = 'ArrDel15 ~ optional(Carrier + I(CRSDepTime == 12) + VisibilityOrigin + OriginLateArrivals)';
    const train = ['train', ...flagsOf({ ...files, recipe: 'live', learner: 'trees', refit: 'false', formula })];
    const result = (await crosswindJson(train, { cwd, env: { CROSSWIND_PYTHON_BIN: LIGHTGBM_PYTHON } })) as TrainResult;
    const model = modelOf(result);
    expect(model.format).toBe(3);
    expect(model.forest!.trees.length).toBeGreaterThan(0);
    expect(everyFitOf(model).map(({ basis, forest }) => [basis, forest!.features.at(-1)!.column])).toEqual([
      ['operations', 'OriginLateArrivals'],
      ['weather', 'VisibilityOrigin'],
      ['schedule', 'CRSDepTime'],
    ]);

    const without = { cwd, env: { CROSSWIND_PYTHON_BIN: '/no/python' } };
    expect((await crosswind(['models', 'show', 'delay'], without)).stdout).toContain('Trees: LightGBM');
    await crosswindJson(['score', '--model', 'delay', '--out', 'scores.csv', ...flagsOf(files)], without);
    const [header, ...lines] = readFileSync(join(cwd, 'scores.csv'), 'utf8').trimEnd().split('\n');
    const rows = lines
      .slice(-300)
      .map((line) => Object.fromEntries(header.split(',').map((name, at) => [name, line.split(',')[at]])));
    for (const row of rows) {
      expect(loadModel(model, { basis: row.Basis as 'weather' }).score(row)).toBeCloseTo(Number(row.ArrDel15_Pred), 6);
    }
  });
});

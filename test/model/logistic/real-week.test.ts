import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fitModel } from '../../../core/model/logistic/fit';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { SHARED_DATA } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { runSteps } from '../../support/steps';

describeWithRealData()('the real week', () => {
  const week = join(SHARED_DATA, 'week-2024');
  let ran: Awaited<ReturnType<typeof runSteps>>;
  let model: FittedModel;

  beforeAll(async () => {
    const steps = delaySteps.slice(0, delaySteps.findIndex(({ name }) => name === 'evaluate') + 1);
    const files = {
      flights: join(week, 'flights'),
      weather: join(week, 'weather'),
      stations: join(week, 'wban-to-airport-id-tz.csv'),
    };
    ran = await runSteps(steps, { ...files, recipe: 'classic', test: '2024-09-07..2024-09-08' });
    model = await ran.workspace.withFiles([ran.outputs.fit.model], async ([path]) =>
      JSON.parse(readFileSync(path, 'utf8')),
    );
  });

  function expectR({ fit, coefficients }: FittedModel) {
    const expected = JSON.parse(readFileSync(join(week, 'expected.json'), 'utf8'));
    expect(fit).toMatchObject({ converged: true, rank: expected.fit.rank });
    expect(Math.abs(fit.deviance / expected.fit.deviance - 1)).toBeLessThan(1e-6);
    expect(fit.nullDeviance).toBeCloseTo(expected.fit.nullDeviance, 5);
    for (const [name, { estimate, stdError }] of Object.entries<Record<string, number>>(expected.coefficients)) {
      const found = coefficients.find(({ term }) => term === name)!;
      expect(Math.abs(found.estimate! - estimate) / stdError).toBeLessThan(0.01);
      expect(Math.abs(found.stdError! / stdError - 1)).toBeLessThan(0.001);
    }
    return expected;
  }

  test("equals R's glm", () => {
    const expected = expectR(model);
    expect([ran.outputs.fit.rows, model.fit.iterations]).toEqual([expected.rows, expected.fit.iterations]);
    expect(Math.abs(ran.outputs.evaluate.evaluation.metrics.auc - expected.metrics.auc)).toBeLessThan(1e-4);
  });

  // The smaller sample separates some airports that the whole week doesn't.
  test.each([50_000, 5000])('equals it from a sample of %i rows too', async (sampleRows) => {
    const { formula, recipe, lead, align } = model;
    const settings = { formula, recipe, lead, align, ridge: 0, maxIterations: 25 };
    const task = {
      binary: ran.outputs.importBinary,
      split: ran.outputs.split,
      settings,
      checkpoints: 'checkpoints/week',
    };
    expectR((await fitModel(ran.context, task, { sampleRows, checkpointAfterMs: Infinity })).model);
  });
});

import { join } from 'node:path';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { SHARED_DATA } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { runSteps } from '../../support/steps';

describeWithRealData()('on the real week', () => {
  const week = (name: string) => join(SHARED_DATA, 'week-2024', name);
  const files = { flights: week('flights'), weather: week('weather'), stations: week('wban-to-airport-id-tz.csv') };

  test.each([
    ['forecast', 0.66],
    ['live', 0.725],
  ] as const)('%s scores every flight and reaches AUC %d', async (recipe, auc) => {
    const options = { ...files, recipe, test: '2024-09-07..2024-09-08' };
    const { outputs, warnings } = await runSteps([...TABLE_STEPS, split, fit, evaluate], options);
    expect(outputs.fit.rows.incomplete).toBe(0);
    expect(outputs.evaluate.evaluation.metrics.auc).toBeGreaterThan(auc);
    expect(warnings).toContainEqual(expect.stringMatching(/Dropped.*CeilingOrigin/));
  });
});

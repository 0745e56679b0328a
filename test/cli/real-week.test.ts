import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { crosswindJson, startCrosswind } from '../support/cli';
import { ROOT, SHARED_DATA, scratch } from '../support/folders';
import { NODES, describeWith, describeWithRealData } from '../support/outside';
import { describeWithTemporal, temporal } from '../support/server';
import { flagsOf, modelOf } from '../support/training';
import { sparePort } from '../support/ports';

const week = join(SHARED_DATA, 'week-2024');
const options = {
  flights: join(week, 'flights'),
  weather: join(week, 'weather'),
  stations: join(week, 'wban-to-airport-id-tz.csv'),
  test: '2024-09-07..2024-09-08',
  recipe: 'classic',
};

function expectEqualToR(result: TrainResult) {
  const expected = JSON.parse(readFileSync(join(week, 'expected.json'), 'utf8'));
  expect(result.rows).toMatchObject(expected.rows);
  expect(result.fit).toMatchObject({ converged: true, rank: expected.fit.rank });
  expect(Math.abs(result.fit!.deviance / expected.fit.deviance - 1)).toBeLessThan(1e-6);
  expect(Math.abs(result.metrics!.auc - expected.metrics.auc)).toBeLessThan(1e-4);
  const { coefficients } = modelOf(result);
  for (const [term, r] of Object.entries<{ estimate: number; stdError: number }>(expected.coefficients)) {
    const ours = coefficients.find((coefficient) => coefficient.term === term)!;
    expect(Math.abs(ours.estimate! - r.estimate) / r.stdError).toBeLessThan(0.01);
    expect(Math.abs(ours.stdError! / r.stdError - 1)).toBeLessThan(0.001);
  }
}

describeWithRealData()('the real week', () => {
  describeWithTemporal()("equals R's glm", () => {
    test.each([[[]], [['--exchange', 'csv', '--partitions', '80']]])('through train %j', async (flags) => {
      const args = ['train', '--workspace', scratch(), ...flagsOf(options), ...flags];
      expectEqualToR(await crosswindJson<TrainResult>(args, { cwd: ROOT }));
    });

    for (const [name, node] of Object.entries(NODES))
      describeWith(name, node)(`on ${name}`, () => {
        test("through Temporal's command line, with our temporal.yaml, against up", async () => {
          const ours = readFileSync(join(ROOT, 'temporal.yaml'), 'utf8');
          const cwd = scratch({ 'temporal.yaml': ours.replace(':7233', `:${await sparePort()}`) });
          const up = startCrosswind(['up', '--ui-port', String(await sparePort()), '--input-roots', week], {
            cwd,
            node,
          });
          await up.waitFor(/^ready$/m);
          const flags = flagsOf({ 'env-file': 'temporal.yaml', env: 'local', type: 'trainDelayModel', output: 'json' });
          const { stdout } = await temporal(['workflow', 'execute', ...flags, '--input', JSON.stringify(options)], {
            cwd,
          });
          await up.stop();
          expectEqualToR(JSON.parse(stdout).result);
        });
      });
  });
});

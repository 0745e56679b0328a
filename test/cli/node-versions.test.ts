import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TrainResult } from '../../index';
import { crosswindJson } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { NODES, describeWith } from '../support/outside';
import { describeWithTemporal } from '../support/server';

describeWithTemporal()('the command line', () => {
  for (const [name, node] of Object.entries(NODES)) {
    describeWith(name, node)(`on ${name}`, () => {
      test("runs the demo, and answers with the demo's model", async () => {
        const at = { cwd: scratch(), node };
        const { metrics, files } = await crosswindJson<TrainResult>(['demo'], at);
        expect(metrics!.auc).toBeGreaterThan(0.6);
        const question = ['--carrier', 'AA', '--from', 'DFW', '--to', 'ORD', '--at', '2012-04-27T17:15'];
        const data = [
          '--weather',
          '.crosswind/demo/weather',
          '--stations',
          '.crosswind/demo/wban-to-airport-id-tz.csv',
        ];
        const answer = await crosswindJson<{ probability: number }>(
          ['predict', '--model', files.model!, ...question, ...data],
          at,
        );
        expect(answer.probability).toBeGreaterThan(0);
        expect(answer.probability).toBeLessThan(1);
      });

      test('runs a graph file', async () => {
        const cwd = scratch();
        cpSync(join(ROOT, 'examples/sales'), cwd, { recursive: true });
        await crosswindJson(['run'], { cwd, node });
        expect(readFileSync(join(cwd, 'out/total.csv'), 'utf8')).toBe('coffee,2\ntea,7\n');
      });
    });
  }
});

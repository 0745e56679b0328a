import { cpSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { PipelineResult } from '../../workflows';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { describeWith, program } from '../support/outside';
import { countsOf } from '../support/projects';
import { describeWithTemporal } from '../support/server';
import { followTutorial } from '../support/tutorial';

function copyOf(example: string) {
  const cwd = scratch();
  cpSync(join(ROOT, 'examples', example), cwd, { recursive: true });
  return { cwd, read: (file: string) => readFileSync(join(cwd, file), 'utf8') };
}

describeWithTemporal()('the manual', () => {
  test('takes a reader from an empty folder to a nightly pipeline, which is the example', async () => {
    const { cwd, blocks } = await followTutorial('docs/first-pipeline.md');
    const sales = copyOf('sales');
    expect(blocks).toBeGreaterThan(10);
    expect(sales.read('sales.yaml')).toContain(readFileSync(join(cwd, 'sales.yaml'), 'utf8'));
    await crosswindJson(['run'], sales);
    expect(sales.read('out/total.csv')).toBe('coffee,2\ntea,7\n');
  });

  describeWith('Python', program('python3'))('the sweep', () => {
    test('ships the best model once it is approved, and keeps that when the next is rejected', async () => {
      const { cwd, read } = copyOf('sweep');
      const at = { cwd, env: { PATH: [dirname(program('python3')!), process.env.PATH].join(delimiter) } };
      expect(read('sweep.yaml').trimEnd().split('\n').length).toBeLessThan(30);

      const first = startCrosswind(['run'], at);
      await first.waitFor(/\$IN\/best\/model\.json[^]*best\.model +degree=2,ridge=0\.001[^]*runs approve/);
      expect((await first.stop('SIGINT')).error).toContain('still waits');
      expect(existsSync(join(cwd, 'live'))).toBe(false);
      const approved = await crosswindJson<{ workflowId: string }>(['runs', 'approve', 'sweep', '--by', 'ops'], at);
      expect(approved).toMatchObject({ status: 'completed', decision: { isApproved: true, by: 'ops' } });
      const shipped = read('live/model.json');
      expect(JSON.parse(shipped).weights).toEqual([1, 1, -2].map((weight) => expect.closeTo(weight, 0.7)));
      expect(countsOf(await crosswindJson(['run'], at)).at(-1)).toBe('ship 1/1');

      const second = startCrosswind(['run', '--param', 'rows=1000'], at);
      await second.waitFor(/model\.json changed[^]*best\.rmse +0\.1147 +0\.\d+ +\*[^]*runs approve/);
      await crosswindJson(['runs', 'reject', 'sweep', '--why', 'no better'], at);
      expect(await second.ended).toMatchObject({ status: 1, error: expect.stringContaining('no better') });
      expect(read('live/model.json')).toBe(shipped);
      expect((await crosswind(['runs', 'show', 'sweep'], at)).stdout).toMatch(/ship: rejected by .* UTC: no better/);
      expect((await crosswind(['runs', 'compare', approved.workflowId, 'sweep'], at)).stdout).toMatch(
        /rows +400 +1000 +\*[^]*best\.rmse +0\.1147 +0\.\d+ +\*/,
      );
    });
  });

  test('takes a reader from an empty folder to a backfilled pipeline that runs by itself', async () => {
    const { cwd } = await followTutorial('docs/daily-pipeline.md');
    expect(readFileSync(join(cwd, 'out/2026-01-05/sold.txt'), 'utf8')).toBe('69\n');
  });

  describeWith('R and Python', program('Rscript') && program('python'))('the two-engine example', () => {
    test('joins in one session and fits in another, and finds the effects that were simulated', async () => {
      const { cwd, read } = copyOf('two-engines');
      const env = {
        PATH: [dirname(program('Rscript')!), dirname(program('python')!), process.env.PATH].join(delimiter),
      };
      const result = await crosswindJson<PipelineResult>(['run'], { cwd, env });
      expect(countsOf(result)).toEqual(['simulate 0/1', 'join 0/1', 'fit 0/1']);
      expect(result.steps.map(({ session }) => session)).toEqual(['none', 'python', 'r']);
      expect(result.steps[2].summary).toMatchObject({ flights: 90 * 18 * 12 });
      const estimateOf = (term: string) =>
        Number(new RegExp(`^"${term}",([^,]+)`, 'm').exec(read('model/coefficients.csv'))![1]);
      expect([estimateOf('visibility'), estimateOf('wind')]).toEqual([
        expect.closeTo(-0.15, 1.4),
        expect.closeTo(0.04, 1.7),
      ]);
      expect(read('graph.yaml').trimEnd().split('\n').length).toBeLessThan(30);
    });
  });
});

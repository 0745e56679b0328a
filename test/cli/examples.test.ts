import { cpSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import type { PipelineResult } from '../../workflows';
import { crosswindJson } from '../support/cli';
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
    const { cwd, blocks } = await followTutorial('first-pipeline.md');
    const sales = copyOf('sales');
    expect(blocks).toBeGreaterThan(10);
    expect(sales.read('sales.yaml')).toContain(readFileSync(join(cwd, 'sales.yaml'), 'utf8'));
    await crosswindJson(['run'], sales);
    expect(sales.read('out/total.csv')).toBe('coffee,2\ntea,7\n');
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

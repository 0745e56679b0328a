import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { resolvePipeline } from '../../../core/engine/pipelines/resolve-pipeline';
import { SHIPPED } from '../../../workers/definitions';
import { scratch } from '../../support/folders';

async function resolve(graph: string, input: unknown = {}, settings: object = {}) {
  const folder = scratch({ 'g.yaml': graph, 'inbox/a.csv': '' });
  symlinkSync('inbox', join(folder, 'alias'));
  const host = {
    definitions: SHIPPED,
    folder,
    pipelines: () => ({ sales: { graph: 'g.yaml', ...settings } }),
  };
  return resolvePipeline(input, host, join(folder, '.crosswind'));
}
const refusal = (message: RegExp) => ({ name: 'InputError', message: expect.stringMatching(message) });
const CLEAN = 'params:\n  region: eu\nsteps:\n  clean:\n    run: echo\n';

test.each<[string, RegExp]>([
  ['    neds: [a]', /g\.yaml, line 6: .*Did you mean needs\?/],
  [
    '  total:\n    run: echo\n    needs:\n      - clean\n      - claen',
    /line 10: There is no step claen\. Did you mean clean\?/,
  ],
  ['    params: [regoin]', /line 6: There is no parameter regoin\. Did you mean region\?/],
  ['    needs: clean', /line 4: The graph has a cycle: clean needs clean/],
  ['    use: a.js', /line 4: .*both run and use/],
  ['  total:\n    needs: [clean]', /line 6: .*nothing to run/],
  ['  clean:\n    run: echo', /line 6: This is not valid YAML/],
  ['  2nd:\n    run: echo', /line 6: "2nd" can't name a step/],
  ['    timeout: 10', /line 6: timeout can't be "10"\. Give a time such as/],
  ['    attempts: 0', /line 6: attempts can't be "0"/],
  ['    cache: never', /line 6: cache can't be "never"\. Give true or false/],
  ['    on-failure: ignore', /line 6: .*Give stop or continue/],
  ['    session: a b', /line 6: "a b" can't name a session/],
  ['  each:\n    run: echo\n    for-each: claen', /line 8: .*Did you mean clean\?/],
  ['  each:\n    run: echo\n    for-each: clean', /line 6: .*clean has no for-each/],
  ['include: dealy', /line 6: .*Did you mean delay\?/],
  ['  fit:\n    run: echo\ninclude: delay', /line 6: delay has a step fit already/],
  ['stpes:', /line 6: .*Did you mean steps\?/],
  ['    publish: .', /line 4: .*overlaps the graph file's folder/],
  ['    publish: .crosswind/out', /overlaps the workspace/],
  ['    publish: inbox\n    for-each: inbox/*.csv', /overlaps inbox\/\*\.csv, an input of clean/],
  ['    publish: alias/out\n    inputs: [inbox]', /overlaps inbox, an input/],
  ['    publish: out\n    inputs: ["**/*.csv"]', /overlaps \*\*/],
  ['    publish: out\n  b:\n    run: echo\n    publish: out/b', /overlaps what b publishes/],
])('a graph file with %j is refused', (lines, message) =>
  expect(resolve(`${CLEAN}${lines}\n`)).rejects.toMatchObject(refusal(message)),
);

test.each<[unknown, RegExp]>([
  [{ name: 'sale' }, /no pipeline sale\. Did you mean sales\?/],
  [{ name: 'constructor' }, /no pipeline constructor/],
  [{ graph: '/tmp/theirs.yaml' }, /takes no graph/],
  [{ params: { regoin: 'us' } }, /Did you mean region\?/],
  [{ params: { region: ['a'] } }, /can't have that value/],
  [{ params: { region: 'a\0b' } }, /can't have that value/],
  [{ until: 'claen' }, /until can't be "claen".*Did you mean clean\?/],
  [{ force: 'clean,x' }, /force can't be "x"/],
  ['sales', /Give one object/],
])('the input %j is refused', (input, message) =>
  expect(resolve(CLEAN, input)).rejects.toMatchObject(refusal(message)),
);

test("an option of the delay pipeline is refused where that isn't included", () =>
  expect(resolve(CLEAN, {}, { maxIterations: 3 })).rejects.toMatchObject(refusal(/max-iterations.*include: delay/)));

test('parameters stay as written, and one with no default must be given', async () => {
  const graph = "params:\n  a: 1.10\n  b: ''\n  c: ' x '\n  d:\nsteps:\n  s:\n    run: echo $PARAM_A\n";
  await expect(resolve(graph)).rejects.toMatchObject(refusal(/--param d=VALUE/));
  const run = await resolve(graph, { params: { d: 7 } });
  expect(run.graph.params).toEqual({ a: '1.10', b: '', c: ' x ', d: '7' });
});

test("a folder beside a glob's files may be published to, and Temporal hears of no command or path", async () => {
  const { graph } = await resolve(`${CLEAN}    publish: out\n    for-each: "*.csv"\n    inputs: [inbox]\n`);
  expect(JSON.stringify(graph.nodes)).toBe('[{"step":"clean","needs":[]}]');
});

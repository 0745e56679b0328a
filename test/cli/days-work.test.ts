import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { gainOf } from '../../core/engine/history/logs';
import { CUT, HEAD_BYTES } from '../../core/engine/runs/part-log';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { project } from '../support/projects';
import { describeWithTemporal } from '../support/server';
import { eventually } from '../runner/rig';

test('a log that has lost its middle is followed with no line missed or repeated', () => {
  const all = Buffer.from(Array.from({ length: 60_000 }, (_, line) => `line ${line}\n`).join(''));
  const kept = (end: number) => Buffer.concat([all.subarray(0, HEAD_BYTES), CUT, all.subarray(end - 200_000, end)]);
  expect(gainOf(all.subarray(0, 250_000), kept(300_000)).equals(all.subarray(250_000, 300_000))).toBe(true);
  expect(gainOf(kept(300_000), kept(310_000)).equals(all.subarray(300_000, 310_000))).toBe(true);
  expect(String(gainOf(kept(300_000), kept(600_000)))).toMatch(/^\n\[… output left out …\]\n/);
});

describeWithTemporal()("a day's work", () => {
  test('a run is seen and followed while its parts wait for room, and is cancelled with a reason', async () => {
    const { cwd, add } = project();
    const graph = 'steps:\n  work:\n    matrix: { n: [1, 2] }\n    run: echo "began $MATRIX_N"; sleep 600\n';
    const run = add('slow', graph).start('--follow', '--threads', '1');
    await run.waitFor(/^work:n=1 \| began 1$/m);
    await run.waitFor(/work running: 0 of 2, 1 queued/);
    const logs = startCrosswind(['runs', 'logs', 'slow', '--follow'], { cwd });
    await logs.waitFor(/^work:n=1 \| began 1$/m);
    const shown = async () => (await crosswind(['runs', 'show', 'slow'], { cwd })).stdout;
    await eventually(async () => /work:n=1 +running.*\nwork:n=2 +queued +waiting for room/.test(await shown()));

    await crosswindJson(['runs', 'cancel', 'slow', '--by', 'ops', '--why', 'wrong day'], { cwd });
    expect([(await run.ended).status, (await logs.ended).status]).toEqual([1, 0]);
    expect(await shown()).toMatch(/cancelled by ops \(wrong day\)[^]*work:n=1 +stopped/);
    expect(await crosswind(['runs', 'cancel', 'slow'], { cwd })).toMatchObject({ status: 2 });
  });

  test('a failed part is retried in sight, and its shell has its folders, variables and $OUT', async () => {
    const { cwd, add } = project();
    const graph = `
params: { region: eu }
steps:
  fetch:
    cache: false
    run: echo rows > "$OUT/rows"
  work:
    needs: [fetch]
    matrix: { n: [1, 2] }
    attempts: 2
    on-failure: continue
    run: echo "half of $PARAM_REGION" > "$OUT/half"; test "$MATRIX_N" = 1
`;
    const { status, stderr } = await add('broken', graph).attempt('--param', 'region=us');
    expect(status).toBe(1);
    expect(stderr).toMatch(/work: n=2: attempt 1 of 2 failed[^]*shell broken \S*work:n=2\S* --param \S*region=us/);

    const shell = (part: string, command: string) =>
      crosswind(['shell', 'broken', part, '--param', 'region=us', '-c', command], { cwd, env: { STRAY: 'x' } });
    expect(await shell('work', 'echo $LABEL $PARAM_REGION $STRAY; cat $IN/fetch/rows $OUT/half; exit 7')).toMatchObject(
      {
        status: 7,
        stdout: 'n=2 us\nrows\nhalf of us\n',
      },
    );
    expect(await shell('work:n=3', 'true')).toMatchObject({ status: 2, error: expect.stringContaining('n=1, n=2') });

    const shown = async () => (await crosswind(['runs', 'show', 'broken'], { cwd })).stdout;
    expect(await shown()).toMatch(/region=us[^]*work:n=2, as it failed +\/.*results/);
    rmSync(join(cwd, '.crosswind/results'), { recursive: true });
    expect(await shown()).not.toContain('results');
  });
});

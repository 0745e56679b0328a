import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { crosswind, crosswindJson, MAIN, startProgram } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startUp } from '../support/server';
import { flagsOf, processesOf, smallData } from '../support/training';
import { sparePort } from '../support/ports';

const ODD = String.raw`a#b?c%20d\[e]*{f,g} 'h" $i`;
const MOUNT = 'mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && exec "$@"';
const readOnly = (folder: string, ...command: string[]) => ['-rm', 'sh', '-c', MOUNT, folder, ...command];
const canMount = spawnSync('unshare', readOnly(scratch(), 'true')).status === 0;

describeWithTemporal()('a workspace, inputs and outputs whose paths have odd characters', () => {
  const above = scratch();
  const [folder, workspace] = [join(above, ODD), join(above, ODD, 'workspace')];
  const data = flagsOf(smallData({ to: '2012-02' }, join(folder, 'data')));
  const train = ['train', '--workspace', workspace, ...data, '--test', 'last:1m'];
  const score = (out: string) => ['score', '--workspace', workspace, '--model', 'delay', ...data, '--out', out];

  test('train twice and score, and put nothing outside', async () => {
    await crosswindJson(train);
    expect(await crosswindJson<TrainResult>(train)).toMatchObject({ unchanged: true });
    await crosswindJson(score(join(folder, `${ODD}.csv`)));
    expect(readdirSync(above)).toEqual([ODD]);
    expect(readdirSync(folder).sort()).toEqual([`${ODD}.csv`, 'data', 'workspace']);
  });

  // Not `describeWith`, since even a CI that has every program may forbid mounts.
  (canMount ? test : test.skip)('when read-only, which takes `unshare`, score and refuse the rest', async () => {
    const run = (args: string[]) => startProgram('unshare', readOnly(workspace, process.execPath, MAIN, ...args)).ended;
    const out = join(scratch(), 'scores.csv');
    expect(await run(score(out))).toMatchObject({ status: 0 });
    expect(readFileSync(out, 'utf8')).toBe(readFileSync(join(folder, `${ODD}.csv`), 'utf8'));
    expect(await run(['models', 'list', '--workspace', workspace])).toMatchObject({ status: 0 });
    for (const args of [train, ['worker'], ['gc', '--max-size', '1KB']]) {
      expect(await run([...args, '--workspace', workspace])).toMatchObject({
        status: 2,
        error: expect.stringContaining('The workspace is read-only: its disk is mounted read-only.'),
      });
    }
  });

  test('a history that the release left outside is fetched, or else named', async () => {
    const [database, stray] = [join(workspace, 'temporal/history.db'), join(above, 'a')];
    const misplace = () => ['', '-wal', '-shm'].forEach((it) => renameSync(database + it, stray + it));
    const short = [...train, '--until', 'prepareWeather'];
    misplace();
    expect(await crosswind(short)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining(`in ${stray}. It is now`),
    });
    expect(readdirSync(above)).toEqual([ODD]);

    // The release's second run removed the mark, and then failed.
    misplace();
    rmSync(`${database}.complete`);
    expect(await crosswind(short)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining(`in ${stray}. It is left`),
    });
    expect(existsSync(stray)).toBe(true);
  });

  test('moved under `up`, it fails runs and the health check, and is not made anew', async () => {
    const health = `127.0.0.1:${await sparePort()}`;
    const up = await startUp(['--workspace', workspace, '--health-port', health]);
    const check = () => fetch(`http://${health}/`).then(async (answer) => `${answer.status} ${await answer.text()}`);
    const night = () => crosswind(['train', '--address', up.address, ...data, '--test', 'last:1m']);

    renameSync(workspace, `${workspace}.moved`);
    expect(await night()).toMatchObject({ status: 1, error: expect.stringContaining('was moved or deleted') });
    expect(await check()).toMatch(/^503 .*was moved or deleted/);
    expect(existsSync(workspace)).toBe(false);

    renameSync(`${workspace}.moved`, workspace);
    expect(await check()).toBe('200 ok\n');
    rmSync(workspace, { recursive: true, maxRetries: 5 });
    expect(await up.stop()).toMatchObject({ status: 0 });
    expect([existsSync(workspace), processesOf(workspace)]).toEqual([false, []]);
  });
});

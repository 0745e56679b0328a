import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { identify, isAlive } from '../../core/base/process-id';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { ServerFolder } from '../../workers/server/server-folder';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { describeWithTemporal, startUp, temporal } from '../support/server';
import { flagsOf, overlaps, processesOf, serverOf, smallData, until } from '../support/training';
import { slowTest } from '../support/slow';

describeWithTemporal()('on the embedded server', () => {
  const data = flagsOf(smallData());
  const trainIn = (workspace: string, ...flags: string[]) => ['train', '--workspace', workspace, ...data, ...flags];

  slowTest('demo trains a model of its own on simulated data, and a second one is cached', async () => {
    const args = ['demo', '--workspace', scratch()];
    const first = await crosswind(args, { cwd: ROOT });
    expect(first.stderr).toMatch(/simulated data[^]*^\d{4}-\S+Z joinOrigin done: 4 parts/m);
    expect(first.stdout).toMatch(/AUC 0\.\d{4}[^]*a constant[^]*demo@1 is the champion[^]*report\.html[^]*Done in/);
    expect(first.status).toBe(0);

    const second = await crosswindJson<TrainResult>(args);
    expect(second).toMatchObject({ unchanged: true, model: { name: 'demo', version: 1 } });
    expect(second.steps.find(({ step }) => step === 'joinOrigin')).toMatchObject({ parts: 4, cached: 4 });
    expect(processesOf(args[2])).toEqual([]);
  });

  test('three commands at once share one server, and their sessions take turns', async () => {
    const workspace = scratch();
    const runs = ['a', 'b', 'c'].map((name, lead) =>
      startCrosswind(trainIn(workspace, ...flagsOf({ name, lead }), '--json')),
    );
    const ended = await Promise.all(runs.map((run) => run.ended));
    expect(ended).toMatchObject([{ status: 0 }, { status: 0 }, { status: 0 }]);
    const results = ended.map(({ stdout }) => JSON.parse(stdout) as TrainResult);
    expect(results.map(({ model }) => `${model?.name}@${model?.version}`)).toEqual(['a@1', 'b@1', 'c@1']);
    expect(overlaps(results)).toEqual([]);
    const said = ended.map(({ stderr }) => stderr).join('');
    expect(said).toMatch(/waiting for [abc]-\d{8}T/);
    expect(said).not.toMatch(/server stopped|Cancelling/);
    expect(processesOf(workspace)).toEqual([]);
  });

  slowTest(
    'a run is cancelled by Ctrl-C or by other options, picked up by the same, and shown by a later up',
    async () => {
      const workspace = scratch();
      async function interrupted(signal: NodeJS.Signals, ...flags: string[]) {
        const run = startCrosswind(trainIn(workspace, '--partitions', '60', ...flags));
        const [, workflowId] = await run.waitFor(/^Run (\S+)/m);
        await run.waitFor(/ (running|done)/);
        return { workflowId, ...(await run.stop(signal)) };
      }

      const cancelled = await interrupted('SIGINT');
      expect(cancelled).toMatchObject({ status: 1, error: 'error: Cancelled.' });
      expect(processesOf(workspace)).toEqual([]);

      const abandoned = await interrupted('SIGKILL', '--lead', '1');
      await until(() => !processesOf(workspace).length);
      const killed = await interrupted('SIGKILL', '--lead', '2');
      expect(killed.stderr).toContain(`Cancelling ${abandoned.workflowId}`);

      // `up` finds the server in use, and waits its turn.
      const again = startCrosswind(trainIn(workspace, '--partitions', '60', '--lead', '2', '--json'));
      await again.waitFor(/Picking up/);
      const up = await startUp(['--workspace', workspace]);
      expect(up.output.stderr).toContain('Waiting for the commands');
      expect(JSON.parse((await again.ended).stdout)).toMatchObject({
        workflowId: killed.workflowId,
        model: { version: 1 },
      });

      const ask = async (...args: string[]) =>
        JSON.parse((await temporal([...args, '--address', up.address, '-o', 'json'])).stdout);
      const statuses = [cancelled, abandoned, killed].map(async ({ workflowId }) => {
        return (await ask('workflow', 'describe', '-w', workflowId)).workflowExecutionInfo.status.split('_').at(-1);
      });
      expect(await Promise.all(statuses)).toEqual(['CANCELED', 'CANCELED', 'COMPLETED']);
      const { config } = await ask('operator', 'namespace', 'describe', '-n', 'default');
      expect(config.workflowExecutionRetentionTtl).toBe(`${365 * 86_400}s`);
      expect(await up.stop()).toMatchObject({ status: 0 });
      expect(processesOf(workspace)).toEqual([]);
    },
  );

  test('a damaged history is set aside, and notes that name a reused pid mislead no one', async () => {
    const workspace = scratch({ 'temporal/history.db': 'x'.repeat(5000), 'temporal/history.db.complete': '' });
    const folder = new ServerFolder(join(workspace, 'temporal'));
    await folder.withLock(() => {
      folder.write('server', { process: { pid: process.pid, start: 'earlier' }, port: 1 });
      for (const kind of ['lock', 'user']) folder.write(`${kind}-${process.pid}-earlier`, { command: 'up' });
    });
    const { status, stderr } = await crosswind(trainIn(workspace, '--until', 'prepareWeather'));
    expect(stderr).toContain('The history of runs was damaged');
    expect(status).toBe(0);
    expect(readFileSync(`${folder.database}.damaged`, 'utf8')).toHaveLength(5000);
    expect(processesOf(workspace)).toEqual([]);
  });

  test("a killed command's server ends, even if the workspace is deleted first", async () => {
    const workspace = scratch();
    const run = startCrosswind(trainIn(workspace));
    const server = await until(() => serverOf(workspace), 20);
    run.child.kill('SIGSTOP');
    process.kill(server.process.pid, 'SIGSTOP');
    rmSync(workspace, { recursive: true, maxRetries: 5 });
    expect(identify(server.process.pid)).toEqual(server.process);
    await run.stop('SIGKILL');
    await until(() => !isAlive(server.process) && !processesOf(workspace).length);
    expect(existsSync(join(workspace, 'temporal'))).toBe(false);
  });

  test("a server that won't stay up is an error, not a hang", async () => {
    const [workspace, broken] = [scratch(), join(scratch(), 'temporal')];
    writeFileSync(broken, '#!/bin/sh\necho "Error: out of luck" >&2\n', { mode: 0o755 });
    const { status, error } = await crosswind(trainIn(workspace, '--temporal-bin', broken));
    expect(error).toMatch(/server keeps stopping \(Error: out of luck\)\..*server\.log/);
    expect(status).toBe(1);
    expect(processesOf(workspace)).toEqual([]);
    expect(readdirSync(workspace)).not.toContain('models');
  });
});

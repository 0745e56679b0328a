// Kills real processes at random moments. For more than a few kills:
//   CROSSWIND_KILLS=100 CROSSWIND_KILLS_AT_ONCE=3 CROSSWIND_SEED=7 npx jest test/cli/faults
import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { limit } from '../../core/base/limit';
import { digestOfBytes } from '../../core/engine/store/digest';
import { Random } from '../../core/flights/simulation/random';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { nightly } from '../pipeline/steps/nightly';
import { crosswindJson, startCrosswind, type Running } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startServer, startUp } from '../support/server';
import { flagsOf, modelOf, overlaps, processesOf, serverOf, smallData, until } from '../support/training';

const KILLS = Number(process.env.CROSSWIND_KILLS ?? (process.env.CROSSWIND_TEST_SLOW ? 5 : 2));
const AT_ONCE = Number(process.env.CROSSWIND_KILLS_AT_ONCE ?? 2);
const SEED = Number(process.env.CROSSWIND_SEED ?? 1);
const VICTIMS = ['command', 'worker', 'server', 'all', 'up'] as const;
type Victim = (typeof VICTIMS)[number];

function kill(pid: number) {
  try {
    return process.kill(pid, 'SIGKILL');
  } catch {
    return false;
  }
}

/** All that must be the same, however a run went. */
function essenceOf(result: TrainResult) {
  const { model, rows, fit, metrics, warnings, files } = result;
  const contents = (folder: string) =>
    readdirSync(folder).map((name) => [name, digestOfBytes(readFileSync(join(folder, name)))]);
  const [joined, binary] = [contents(files.joined!), contents(files.binary!)];
  const sample = readFileSync(files.sample!, 'utf8');
  return { model, rows, fit, metrics, warnings, joined, binary, sample, coefficients: modelOf(result).coefficients };
}

/** What a user can see of the models: every file, and that each is whole. */
function modelFilesOf(workspace: string) {
  const folder = join(workspace, 'models/delay');
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  for (const name of names.filter((name) => name.endsWith('.json')))
    JSON.parse(readFileSync(join(folder, name), 'utf8'));
  for (const name of names.filter((name) => name.endsWith('.html')))
    expect(readFileSync(join(folder, name), 'utf8')).toMatch(/<\/html>\s*$/);
  return names;
}

describeWithTemporal()('after kill -9', () => {
  const data = flagsOf(smallData());
  const withFirstVersion = scratch();
  const report: { victim: Victim; extraMs: number }[] = [];
  let calm: { essence: unknown; files: string[]; ms: number };

  function freshWorkspace() {
    const workspace = scratch();
    cpSync(withFirstVersion, workspace, { recursive: true });
    return workspace;
  }

  beforeAll(async () => {
    await (await nightly(smallData({ flights: 1500 }), withFirstVersion)).night();
    // As many as the trials will run, so that the times compare.
    const workspaces = Array.from({ length: AT_ONCE }, freshWorkspace);
    const began = Date.now();
    const [result] = await Promise.all(
      workspaces.map((path) => crosswindJson<TrainResult>(['train', '--workspace', path, ...data])),
    );
    calm = { essence: essenceOf(result), files: modelFilesOf(workspaces[0]), ms: Date.now() - began };
    expect(result.model?.version).toBe(2);
  });

  afterAll(() => {
    const lines = VICTIMS.flatMap((victim) => {
      const extras = report.filter((trial) => trial.victim === victim).map(({ extraMs }) => extraMs / 1000);
      const worst = Math.max(...extras);
      const time = Number.isFinite(worst) ? `, at worst ${worst.toFixed(1)} s more` : '';
      return extras.length ? `  ${victim}: ${extras.length} kills${time}\n` : [];
    });
    process.stderr.write(
      `Seed ${SEED}. From a kill to the result, beside a calm run's ${(calm.ms / 1000).toFixed(1)} s:\n${lines.join('')}`,
    );
  });

  /** False if the run was over before the moment came. */
  async function trial(victim: Victim, share: number, withRival: boolean) {
    const workspace = freshWorkspace();
    const server = victim === 'worker' ? await startServer() : undefined;
    const where = ['--workspace', workspace, ...(server ? ['--address', server.address] : [])];
    let host: Running | undefined = server
      ? startCrosswind(['worker', ...where])
      : victim === 'up'
        ? await startUp(where)
        : undefined;
    await host?.waitFor(/ready/);
    const commands = [[], ...(withRival ? [['--name', 'rival', '--lead', '1']] : [])].map(
      (flags) => () => startCrosswind(['train', '--json', ...where, ...data, ...flags]),
    );
    try {
      let runs = commands.map((start) => start());
      await Promise.race([sleep(share * calm.ms), runs[0].ended]);
      const serverNow =
        victim === 'server' && (await until(() => serverOf(workspace) ?? runs[0].child.exitCode !== null, 20));
      const isInTime = runs[0].child.exitCode === null;

      if (victim === 'command') runs[0].child.kill('SIGKILL');
      if (victim === 'all') processesOf(workspace).forEach(({ pid }) => kill(pid));
      if (typeof serverNow === 'object') kill(serverNow.process.pid);
      await host?.stop('SIGKILL');
      const killedAt = Date.now();
      modelFilesOf(workspace);

      if (server) host = startCrosswind(['worker', ...where]);
      // Only a command that was itself killed may need running again.
      const again = async (run: Running, index: number) =>
        (await run.ended).status === null ? commands[index]() : run;
      runs = await Promise.all(runs.map((run, index) => (victim === 'all' || !index ? again(run, index) : run)));
      const ended = await Promise.all(runs.map((run) => run.ended));
      // A rival's sessions take time that no kill is to blame for.
      if (isInTime) report.push({ victim, extraMs: withRival ? -Infinity : Date.now() - killedAt - calm.ms });

      expect(ended.filter(({ status }) => status !== 0)).toEqual([]);
      const results = ended.map(({ stdout }) => JSON.parse(stdout) as TrainResult);
      expect(essenceOf(results[0])).toEqual(calm.essence);
      expect(overlaps(results)).toEqual([]);
      expect(modelFilesOf(workspace)).toEqual(calm.files);
      if (withRival) expect(results[1].model).toMatchObject({ name: 'rival', version: 1 });
      return isInTime;
    } finally {
      await host?.stop();
      await server?.stop();
      await until(() => !processesOf(workspace).length);
    }
  }

  const next = limit(AT_ONCE);
  const trials = Array.from({ length: KILLS }, (_, index) => {
    const random = new Random(SEED, index);
    return {
      index,
      victim: VICTIMS[index % VICTIMS.length],
      share: Number(random.uniform().toFixed(2)),
      withRival: random.uniform() < 0.3,
    };
  });

  test.concurrent.each(trials)(
    '$index: of $victim, $share of the way (rival: $withRival), the result is the calm one',
    ({ victim, share, withRival }) =>
      next(async () => {
        while (!(await trial(victim, share, withRival))) share *= 0.7;
      }),
    // It includes the wait for a turn.
    900_000,
  );
});

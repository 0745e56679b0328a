// What users stored with release 0.3.0, opened by today's commands. The data is simulated.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readFrame } from '../../core/frames/file';
import { rowsOf } from '../../core/frames/rows';
import { crosswind, crosswindJson } from '../support/cli';
import { ROOT } from '../support/folders';
import { contentsOf } from '../support/projects';
import { describeWithTemporal } from '../support/server';
import { INPUTS, INPUT_FLAGS, unpacked } from './fixture';
import { expectSameScoresFile } from './scores';

const FIXTURES = join(ROOT, 'test/fixtures/release-0.3.0');
const stored = (name: string) => readFileSync(join(FIXTURES, name));
const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** A project as if the release had worked in a new folder, and what the release's commands printed there. */
function project(name: string) {
  const cwd = unpacked(join(FIXTURES, `${name}.tar.br`));
  const formerly = `/srv/crosswind-fixture/${name}`;
  for (const file of readdirSync(cwd, { recursive: true, encoding: 'utf8' })) {
    if (!/^\.crosswind\/(history|runs|published)\/.*\.json$/.test(file)) continue;
    const text = readFileSync(join(cwd, file), 'utf8').replaceAll(formerly, cwd);
    writeFileSync(join(cwd, file), text);
    // The list of a published folder is named after that folder's path.
    const target = file.includes('/published/') && JSON.parse(text).target;
    if (target) renameSync(join(cwd, file), join(cwd, '.crosswind/published', `${sha256(target).slice(0, 32)}.json`));
  }
  const printed: Record<string, object> = JSON.parse(String(gunzipSync(stored(`${name}.json.gz`))));
  const run = <Value>(...args: string[]) => crosswindJson<Value>(args, { cwd });
  return {
    cwd,
    run,
    async expectPrintedAsThen(commands: RegExp) {
      const chosen = Object.entries(printed).filter(([command]) => commands.test(command));
      expect(chosen.length).toBeGreaterThan(0);
      for (const [command, then] of chosen) {
        const now = JSON.stringify(await run(...command.split(' ')));
        // The release also named files that gc had removed.
        const isGone = (path: unknown) =>
          typeof path === 'string' && path.startsWith(formerly) && !existsSync(path.replace(formerly, cwd));
        const expected = JSON.parse(JSON.stringify(then), (_, value) => (isGone(value) ? undefined : value));
        expect(JSON.parse(now.replaceAll(cwd, formerly))).toMatchObject(expected);
      }
    },
  };
}

// It ran with region=mars, which failed, then with us and with eu. `load` appends to ledger.csv, and `total` publishes out/.
describeWithTemporal()("a graph file's project", () => {
  const [US, EU] = ['coffee,20\ntea,10\n', 'coffee,2\ntea,7\n'];

  test('has its runs, with their steps, files and logs', async () => {
    const { cwd, run, expectPrintedAsThen } = project('sales');
    await expectPrintedAsThen(/^runs /);
    const [eu, us, mars] = await run<{ workflowId: string }[]>('runs', 'list');
    for (const [{ workflowId }, total] of [
      [eu, EU],
      [us, US],
    ] as const) {
      const { files } = await run<{ files: { total: string } }>('runs', 'show', workflowId);
      expect(contentsOf(files.total)).toEqual({ 'total.csv': total });
    }
    expect((await crosswind(['runs', 'logs', mars.workflowId], { cwd })).stdout).toContain('picking mars');
  });

  test('has its schedule, still paused', () => project('sales').expectPrintedAsThen(/^schedule /));

  test('goes on publishing into its folder, before and after gc', async () => {
    const { cwd, run } = project('sales');
    const published = () => contentsOf(join(cwd, 'out'));
    await run('gc');
    expect(published()).toEqual({ 'total.csv': EU });
    await run('run');
    expect(published()).toEqual({ 'total.csv': EU });
    await run('gc');
    await run('run', '--param', 'region=us');
    expect(published()).toEqual({ 'total.csv': US });
    expect(readFileSync(join(cwd, 'ledger.csv'), 'utf8').slice(0, (US + EU).length)).toBe(US + EU);
  });

  test('repeats no effect that its last run applied, even after gc, but does apply an earlier one again', async () => {
    const { cwd, run } = project('sales');
    const ledger = () => readFileSync(join(cwd, 'ledger.csv'), 'utf8');
    await run('run');
    await run('gc');
    await run('run');
    expect(ledger()).toBe(US + EU);
    await run('run', '--param', 'region=us');
    expect(ledger()).toBe(US + EU + US);
  });

  test('stops to ask if a file that its steps may have read has changed since', async () => {
    const { cwd, run } = project('sales');
    writeFileSync(join(cwd, 'helper.sh'), 'echo edited');
    const { status, error } = await crosswind(['run'], { cwd });
    expect([status, error]).toEqual([2, expect.stringMatching(/helper\.sh.*--force.*--touch/)]);
    await run('run', '--force', 'pick,total', '--touch', 'load');
    expect(readFileSync(join(cwd, 'ledger.csv'), 'utf8')).toBe(US + EU);
  });

  test('may replace what the release published with something new', async () => {
    const { cwd, run } = project('sales');
    writeFileSync(join(cwd, 'inbox/march.csv'), 'eu,tea,100\n');
    await run('run');
    expect(contentsOf(join(cwd, 'out'))).toEqual({ 'total.csv': 'coffee,2\ntea,107\n' });
  });
});

// Its versions are `classic`, `forecast`, `live` and `forecast` with trees. The second is the champion, after a rollback.
describe("the delay pipeline's workspace", () => {
  test('has its runs and its registry', () => project('delay').expectPrintedAsThen(/^(runs|models) /));

  test.each([1, 2, 3, 4])('version %i gives the same scores', async (version) => {
    const { cwd, run } = project('delay');
    const february = ['--flights', join(INPUTS.flights, 'airOT201202.csv.gz')];
    await run('score', '--model', `delay@${version}`, ...INPUT_FLAGS, ...february, '--out', 'scores.csv');
    const then = String(gunzipSync(stored(`scores/v${version}.csv.gz`)));
    expectSameScoresFile(readFileSync(join(cwd, 'scores.csv'), 'utf8'), then);
  });

  describeWithTemporal()('with a server', () => {
    test('gc and another training leave its versions as they were', async () => {
      const { cwd, run } = project('delay');
      const versions = () =>
        [1, 2, 3, 4].map((version) => contentsOf(join(cwd, `.crosswind/models/delay/v${version}`)));
      const before = versions();
      await run('gc');
      const trained = await run<{ files: { model: string } }>('train', ...INPUT_FLAGS, '--test', 'last:12d');
      expect(trained).toMatchObject({ model: { name: 'delay', version: 5 } });
      expect(existsSync(trained.files.model)).toBe(true);
      expect(versions()).toEqual(before);
    });
  });
});

test('a binary table with uncompressed columns has the cells that pyarrow finds in it', async () => {
  const folder = unpacked(join(FIXTURES, 'binary.tar.br'));
  const expected: { rows: number; columns: Record<string, string> } = JSON.parse(String(stored('binary.json')));
  expect(JSON.stringify(await crosswindJson(['inspect', folder]))).toContain(`"rows":${expected.rows}`);

  const rows = rowsOf(readFrame(join(folder, '2012-01.arrow')));
  const textOf = (cell: unknown) => (typeof cell === 'number' ? Math.round(Math.fround(cell) * 1000) : (cell ?? ''));
  const digestOf = (column: string) => sha256(rows.map((row) => textOf(row[column])).join('\n')).slice(0, 16);
  expect(Object.fromEntries(Object.keys(rows[0]).map((column) => [column, digestOf(column)]))).toEqual(
    expected.columns,
  );
});

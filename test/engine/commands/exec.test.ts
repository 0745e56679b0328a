import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseDuration } from '../../../core/base/duration';
import { builtFile } from '../../../core/base/paths';
import { identify } from '../../../core/base/process-id';
import { exec } from '../../../core/engine/commands/exec';
import { withStepContext } from '../../../core/engine/runner/step-context';
import { logsPrefix, PartLog, partOfLog } from '../../../core/engine/runs/part-log';
import { startProgram } from '../../support/cli';
import { scratch } from '../../support/folders';
import { slowTest } from '../../support/slow';
import { contextFor } from '../../support/steps';
import { until } from '../../support/training';

const owner = (signal = new AbortController().signal) => ({ signal, print: () => {} });
/** A command whose grandchild ignores SIGTERM, and writes its pid. */
const STUBBORN = `sh -c 'trap "" TERM; echo $$ >pid.new; mv pid.new pid; while :; do sleep 1; done' &`;
const pidIn = (cwd: string) =>
  until(() => existsSync(join(cwd, 'pid')) && Number(readFileSync(join(cwd, 'pid'), 'utf8')), 10);
const gone = (pid: number | false) => until(() => !identify(pid as number), 10);

test('gives stdout, and keeps a list of words as text', async () => {
  expect(await exec(owner(), 'echo "$A" && echo noise >&2', { env: { A: '$(b)' } })).toBe('$(b)\n');
  expect(await exec(owner(), ['printf', '%s', "';$(x)"])).toBe("';$(x)");
});

test.each([
  ['seq 100; exit 3', /status 3\. Its last lines were:\n {2}81\n[^]*100$/],
  ['kill -SEGV $$', /status 139 \(SIGSEGV\)/],
  ['exit 1', /It printed nothing/],
  ['no-such-program', /status 127[^]*no-such-program/],
])('`%s` fails, and says how', (command, message) => expect(exec(owner(), command)).rejects.toThrow(message));

test("a command gets none of Crosswind's secrets", async () => {
  const script = `require(process.argv[1]).exec({ signal: new AbortController().signal, print() {} }, 'env').then(console.log)`;
  const env = {
    CROSSWIND_NOTIFY_URL: 'secret',
    TEMPORAL_API_KEY: 'secret',
    TEMPORAL_TLS_CLIENT_KEY_DATA: 'secret',
    THEIRS: 'kept',
  };
  const { stdout } = await startProgram(process.execPath, ['-e', script, builtFile('core/engine/commands/exec.js')], {
    env,
  }).ended;
  expect(stdout).toContain('THEIRS=kept');
  expect(stdout).not.toMatch(/=secret/);
});

describe('the whole process group ends', () => {
  test('when the command fails', async () => {
    const cwd = scratch();
    const command = `${STUBBORN} until [ -e pid ]; do sleep 0.01; done; false`;
    await expect(exec(owner(), command, { cwd })).rejects.toThrow('status 1');
    expect(await gone(await pidIn(cwd))).toBe(true);
  });

  slowTest('a minute after the command has ended, which fails it', async () => {
    const cwd = scratch();
    await expect(exec(owner(), STUBBORN, { cwd })).rejects.toThrow(/sleep \(process \d+\).* running for over a minute/);
    expect(await gone(await pidIn(cwd))).toBe(true);
  });

  test('on cancellation, after a chance to clean up', async () => {
    const [cwd, stop] = [scratch(), new AbortController()];
    const running = exec(owner(stop.signal), `trap 'touch tidied; exit' TERM; ${STUBBORN} wait`, { cwd });
    const pid = await pidIn(cwd);
    stop.abort(new Error('Enough.'));
    await expect(running).rejects.toThrow('Enough.');
    expect([await gone(pid), existsSync(join(cwd, 'tidied'))]).toEqual([true, true]);
  });

  test('on a timeout, though it ignores SIGTERM', async () => {
    const cwd = scratch();
    await expect(exec(owner(), `trap '' TERM; echo begun; ${STUBBORN} wait`, { cwd, timeout: '1s' })).rejects.toThrow(
      /timed out after 1s[^]*begun/,
    );
    expect(await gone(await pidIn(cwd))).toBe(true);
  });

  test('when its worker dies of kill -9', async () => {
    const cwd = scratch();
    const script = `require(process.argv[1]).exec({ signal: new AbortController().signal, print() {} }, process.argv[2])`;
    const worker = startProgram(
      process.execPath,
      ['-e', script, builtFile('core/engine/commands/exec.js'), `${STUBBORN} wait`],
      { cwd },
    );
    const pid = await pidIn(cwd);
    await worker.stop('SIGKILL');
    expect(await gone(pid)).toBe(true);
  });

  test('when a step returns without waiting for it', async () => {
    const [cwd, base] = [scratch(), await contextFor({})];
    const pid = await withStepContext(base, { step: 'a', earlier: base.earlier }, (context) => {
      void context.exec(`${STUBBORN} wait`, { cwd });
      return pidIn(cwd);
    });
    expect(await gone(pid)).toBe(true);
  });
});

test("a part's log has every attempt and the step's own lines, and of a long one the start and the end", async () => {
  const base = await contextFor({});
  const { store } = base.workspace;
  const label = `${'é/'.repeat(90)}';$(x).csv`;
  for (const [part, command] of [
    ['a/b.csv', 'echo first'],
    ['a/b.csv', 'echo second >&2'],
    [label, 'seq 400000'],
  ]) {
    const own = { step: 'clean', earlier: base.earlier, kept: new PartLog(store, 'run', 'clean', part) };
    await withStepContext(base, own, async (context) => {
      await context.exec(command);
      context.log.warn('ended', { rows: 3 });
    });
  }
  const [long, short] = await store.list(logsPrefix('run'));
  const textOf = async ({ key }: { key: string }) => String((await store.read(key))!.bytes);
  expect(partOfLog(short.key)).toEqual({ step: 'clean', label: 'a/b.csv' });
  expect(partOfLog(long.key).label).toMatch(/^é\/é/);
  expect(await textOf(short)).toMatch(/^first\n\S+ WARN ended { rows: 3 }\nsecond\n/);
  expect(long.size).toBe(256 * 1024);
  expect(await textOf(long)).toMatch(/^1\n2\n[^]*output left out[^]*\n400000\n/);
});

test.each([
  ['90s', 90_000],
  ['1h30m', 5_400_000],
  ['10 minutes', 600_000],
  ['500ms', 500],
  ['10', undefined],
  ['0s', undefined],
  ['3 months', undefined],
  ['30d', undefined],
])('the time %s is %s ms', (text, ms) => expect(parseDuration(text)).toBe(ms));

test('a missing folder is named, and not blamed on the shell', () =>
  expect(exec(owner(), 'true', { cwd: join(scratch(), 'gone') })).rejects.toThrow(/can't run in .*gone/));

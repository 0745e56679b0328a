import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { builtFile } from '../../core/base/paths';
import { MAIN, startCrosswind, startProgram } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal } from '../support/server';
import { flagsOf, smallData } from '../support/training';

const data = smallData({ to: '2012-01', flights: 3000 });
const built = (path: string) => `require(${JSON.stringify(builtFile(path))})`;

/** Runs the text of an action as the command line runs any other. */
function startAction(action: string) {
  const commands = `{ it: ['it', async () => ({ define: (command) => command.action(${action}) })] }`;
  const folder = scratch({ 'main.js': `${built('scripts/cli/program')}.runCommandLine(${commands});` });
  return startProgram(process.execPath, [join(folder, 'main.js'), 'it']);
}

test.each([
  [['--help'], 0, /^$/],
  [['inspect', '--rows', data.flights], 0, /^$/],
  [['train'], 2, /No flights are named/],
  [['train', '--json'], 2, /No flights are named/],
])('with no reader of its output, %j still ends with status %d', async (args, status, message) => {
  const running = startCrosswind(args);
  running.child.stdout.destroy();
  expect(await running.ended).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

(existsSync('/dev/full') ? test : test.skip)('output that is lost to a full disk is a failure', async () => {
  const { ended } = startProgram('/bin/sh', ['-c', '"$@" --version >/dev/full', 'sh', process.execPath, MAIN]);
  expect(await ended).toMatchObject({ status: 1, error: expect.stringContaining("The output can't be written") });
});

test('a command that is left waiting for nothing has failed', async () => {
  const { ended } = startAction('() => new Promise(() => {})');
  expect(await ended).toMatchObject({ status: 1, error: 'error: The command stopped before it had finished.' });
});

test('a second Ctrl-C ends a command whose thread is inside DuckDB, without a crash', async () => {
  const folder = scratch({
    'query.js': `exports.query = (_, job) => ${built('core/frames/database')}.withDatabase(job, (database) => {
      const endless = database.run('SELECT sum(hash(range)) FROM range(1000000000000)');
      job.progress('querying');
      return endless;
    });`,
  });
  const query = JSON.stringify(relative(builtFile(''), join(folder, 'query.js')));
  const caller = '{ signal: new AbortController().signal, progress: console.error }';
  const running = startAction(
    `() => ${built('core/engine/threads/pool')}.threaded(${query})('query', null, ${caller})`,
  );
  await running.waitFor(/querying/);
  const pressing = setInterval(() => running.child.kill('SIGINT'), 200);
  const { error } = await running.ended.finally(() => clearInterval(pressing));
  expect([running.child.signalCode, error]).toEqual(['SIGINT', 'error: Stopped without cleaning up.']);
});

describeWithTemporal()('train, once nobody reads its stdout or stderr,', () => {
  async function unread() {
    const workspace = scratch();
    const running = startCrosswind(['train', '--workspace', workspace, ...flagsOf(data)]);
    await running.waitFor(/^Run /m);
    running.child.stdout.destroy();
    running.child.stderr.destroy();
    return { ...running, hasModel: () => existsSync(join(workspace, 'models/delay/v1/model.json')) };
  }

  test('finishes its run', async () => {
    const { ended, hasModel } = await unread();
    expect([(await ended).status, hasModel()]).toEqual([0, true]);
  });

  test('ends with status 1 on SIGTERM', async () => {
    const { stop, hasModel } = await unread();
    expect([(await stop('SIGTERM')).status, hasModel()]).toEqual([1, false]);
  });
});

import { join } from 'node:path';
import { builtFile } from '../../core/base/paths';
import { ServerFolder } from '../../workers/server/server-folder';
import { startCrosswind, startProgram } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startUp } from '../support/server';
import { processesOf, until } from '../support/training';

/** A process that takes the lock on the workspace's server, and is frozen with it. */
async function freezeIn(workspace: string) {
  const script = `new (require(process.argv[1]).ServerFolder)(process.argv[2])
    .withLock(() => { fs.writeSync(1, 'locked'); process.kill(process.pid, 'SIGSTOP'); })`;
  const args = ['-e', script, builtFile('workers/server/server-folder'), join(workspace, 'temporal')];
  const frozen = startProgram(process.execPath, args);
  await frozen.waitFor(/locked/);
  return frozen;
}

test('the wait for a frozen holder ends with its pid, and the lock stays its own until it wakes', async () => {
  const workspace = scratch({ 'temporal/server.log': '' });
  const { child } = await freezeIn(workspace);
  const folder = new ServerFolder(join(workspace, 'temporal'), { patienceMs: 0 });
  await expect(folder.withLock(() => 'taken')).rejects.toThrow(`kill -CONT ${child.pid}`);
  child.kill('SIGCONT');
  expect(await folder.withLock(() => 'taken', { patienceMs: Infinity })).toBe('taken');
});

describeWithTemporal()('beside a command that is frozen with the lock', () => {
  test('one that waits and one that runs both stop on SIGTERM, and the server ends later', async () => {
    const workspace = scratch();
    const up = await startUp(['--workspace', workspace]);
    const frozen = await freezeIn(workspace);
    const next = startCrosswind(['worker', '--workspace', workspace]);
    await next.waitFor(new RegExp(`Waiting for process ${frozen.child.pid}\\b`));
    expect(await Promise.all([next.stop(), up.stop()])).toMatchObject([{ error: 'error: Cancelled.' }, { status: 0 }]);
    await frozen.stop('SIGKILL');
    await until(() => !processesOf(workspace).length);
  });
});

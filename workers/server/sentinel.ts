import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { codeOf } from '../../core/base/errors';
import { builtFile } from '../../core/base/paths';
import { nameOfProcess, thisProcess, type ProcessId } from '../../core/base/process-id';
import { withoutSecrets } from '../../core/base/secrets';
import { killServer } from './dev-server';
import type { Waiter } from './lock-wait';
import { ServerFolder } from './server-folder';

// A shell weighs a fiftieth of a Node process. Its input ends when the command does, however that happens.
const SCRIPT = 'while read line; do server=$line; done; exec "$@" "$server"';

export interface Sentinel {
  watch(server: ProcessId): void;
  dismiss(): Promise<void>;
}

/** Starts a process that, should this one be killed, leaves the server in its stead. */
export function postSentinel(folder: string): Sentinel {
  const reap = [process.execPath, builtFile('workers/server/reap.js'), folder, nameOfProcess(thisProcess())];
  const child = spawn('/bin/sh', ['-c', SCRIPT, 'crosswind-sentinel', ...reap], {
    cwd: '/',
    env: withoutSecrets(),
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = once(child, 'exit').catch(() => undefined);
  child.stdin.on('error', () => undefined);
  return {
    watch: (server) => void child.stdin.write(`${nameOfProcess(server)}\n`),
    async dismiss() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}

/** Gives up this process's use of the server, and stops that if no one else uses it. */
export async function leaveServer(path: string, known: ProcessId | undefined, waiter?: Waiter): Promise<void> {
  try {
    const folder = new ServerFolder(path, waiter);
    await folder.withLock(async () => {
      folder.leave();
      const server = folder.server()?.process;
      if (server && !folder.otherUsers().length) await killServer(server);
      // The workspace was deleted and made anew under the server that we knew.
      if (known && known.pid !== server?.pid) await killServer(known);
    });
  } catch (error) {
    if (!['ENOENT', 'ENOTDIR', 'ENOSPC', 'EDQUOT', 'EROFS', 'EACCES'].includes(codeOf(error) ?? '')) throw error;
    // Without a folder that it can write to, the server is of no use to anyone.
    if (known) await killServer(known);
  }
}

import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/** Each line that it reads lists the groups that run. When we die, however that happens, its input ends and it kills them. */
const SCRIPT = `trap '' TERM INT HUP
while read -r line; do groups=$line; done
for group in $groups; do kill -KILL "-$group"; done
for group in $groups; do pkill -KILL -s "$group"; done`;

const groups = new Set<number>();
let watchdog: ChildProcess | undefined;

function tell(): void {
  if (!watchdog) {
    const options = { cwd: '/', env: { PATH: process.env.PATH }, detached: true };
    watchdog = spawn('/bin/sh', ['-c', SCRIPT], { ...options, stdio: ['pipe', 'ignore', 'ignore'] });
    const forget = (): void => (watchdog = undefined);
    watchdog.on('exit', forget).on('error', forget).unref();
    (watchdog.stdin as Socket | null)?.on('error', () => undefined).unref();
  }
  watchdog.stdin?.write(`${[...groups].join(' ')}\n`);
}

/** Has a process group killed if this process dies. Call what it returns once the group has ended. */
export function guardGroup(leader: number): () => void {
  groups.add(leader);
  tell();
  return () => {
    groups.delete(leader);
    tell();
  };
}

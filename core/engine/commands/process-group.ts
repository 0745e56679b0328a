import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

/** How long a command may take to end by itself once it is asked to. */
const GRACE_MS = 2000;
/** A process that left the group may hold the output open for ever. */
const LAST_OUTPUT_MS = 500;

/**
 * The shell that leads a command's process group. Descriptor 3 is a socket to us: when we die, however that happens,
 * the watchdog's read ends and it kills the group. When the command ends, the leader sends its status there and kills
 * whatever the command left behind.
 */
const LEADER = `
{ trap '' TERM INT HUP; read -r _; kill -KILL 0; } <&3 >/dev/null 2>&1 &
watchdog=$!
trap : TERM INT HUP
"$@" 3<&-
status=$?
trap '' PIPE
{ kill -KILL $watchdog; wait $watchdog; echo $status >&3; } 2>/dev/null
kill -KILL 0`;

export interface Launch {
  /** The program and its arguments. */
  words: readonly string[];
  cwd?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  onStart(pid: number): void;
  onOutput(chunk: Buffer, stream: 'stdout' | 'stderr'): void;
}

/** Does nothing if the group is gone. */
export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-pid, signal);
  } catch {
    // See above.
  }
}

async function ended(child: ChildProcess, pid: number, signal: AbortSignal): Promise<void> {
  const closed = once(child, 'close');
  let grace: NodeJS.Timeout | undefined;
  const stop = (): void => {
    signalGroup(pid, 'SIGTERM');
    grace = setTimeout(() => signalGroup(pid, 'SIGKILL'), GRACE_MS);
  };
  signal.addEventListener('abort', stop, { once: true });
  await once(child, 'exit');
  signal.removeEventListener('abort', stop);
  clearTimeout(grace);
  // In case something killed the leader alone.
  signalGroup(pid, 'SIGKILL');
  await Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
  for (const stream of child.stdio) stream?.destroy();
}

/**
 * Runs a program in a process group of its own, none of which outlives this call or this process.
 * @returns Its exit status, which is 128 and the signal's number if a signal ended it.
 */
export async function runInGroup({ words, cwd, env, signal, onStart, onOutput }: Launch): Promise<number> {
  signal.throwIfAborted();
  const child = spawn('/bin/sh', ['-c', LEADER, 'sh', ...words], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  if (child.pid === undefined) throw (await once(child, 'error'))[0];
  let status = '';
  (child.stdio[3] as Readable).on('data', (chunk: Buffer) => (status += String(chunk))).on('error', () => undefined);
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream]?.on('data', (chunk: Buffer) => onOutput(chunk, stream));
  const done = ended(child, child.pid, signal);
  onStart(child.pid);
  await done;
  signal.throwIfAborted();
  return status ? Number(status) : 128 + 9;
}

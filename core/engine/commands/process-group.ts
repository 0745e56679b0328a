import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Member, membersOf, watchMemory } from './processes';
import { guardGroup } from './watchdog';

/** How long a command may take to end by itself once it is asked to. */
const GRACE_MS = 2000;
/** How long its other processes may outlive it. */
const LINGER_MS = 60_000;
/** A process that left the session may hold the output open for ever. */
const LAST_OUTPUT_MS = 500;

/**
 * The shell that leads a command's process group. Descriptor 3 is a socket to us: it waits there until the watchdog
 * knows the group, and at the end reports the CPU time there.
 */
const LEADER = `read -r _ <&3 || exit
trap : TERM INT HUP
"$@" 3<&-
status=$?
times >&3
exit $status`;

export interface Launch {
  /** The program and its arguments. */
  words: readonly string[];
  cwd?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  lingerMs?: number;
  /** From a tracer: resolves once all the program's processes have ended. That saves looking for them. */
  allEnded?(): Promise<unknown>;
  onStart(pid: number): void;
  onOutput(chunk: Buffer, stream: 'stdout' | 'stderr'): void;
  /** Gives the program a socket to us, as descriptor 4. */
  onChannel?(channel: Duplex): void;
}

export interface Usage {
  cpuSeconds?: number;
  /** In bytes. It is sampled, so a command that takes under a quarter of a second may have none. */
  peakMemory?: number;
}

export interface Exit extends Usage {
  /** 128 and the signal's number if a signal ended it. */
  status: number;
  /** The processes that outlived it for too long, and were killed. */
  stragglers: Member[];
}

/** False if there is no such process or group. */
function send(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

/** Also reaches the processes that have made groups of their own, as `timeout` does. */
export function signalGroup(leader: number, signal: NodeJS.Signals): void {
  const members = membersOf(leader);
  send(-leader, signal);
  if (signal === 'SIGKILL') for (const { pid } of members) send(pid, signal);
}

/** Waits for the rest of a group whose leader has ended. Resolves to those that are left after `ms`. */
async function stragglersOf(leader: number, ms: number, signal: AbortSignal): Promise<Member[]> {
  const deadline = performance.now() + ms;
  for (let pause = 1; send(-leader, 0); pause = Math.min(2 * pause, 200)) {
    // Listing processes costs more than a brief wait does.
    const members = pause > 2 ? membersOf(leader) : undefined;
    if (members && (!members.length || signal.aborted || performance.now() > deadline)) return members;
    await sleep(pause);
  }
  return [];
}

function resolvesSoon(promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LAST_OUTPUT_MS, false);
    promise.then(
      () => (clearTimeout(timer), resolve(true)),
      () => undefined,
    );
  });
}

async function ended(child: ChildProcess, leader: number, launch: Launch): Promise<Exit> {
  const { signal, lingerMs = LINGER_MS } = launch;
  const [closed, exited] = [once(child, 'close'), once(child, 'exit')];
  let grace: NodeJS.Timeout | undefined;
  const stop = (): void => {
    send(-leader, 'SIGTERM');
    grace = setTimeout(() => signalGroup(leader, 'SIGKILL'), GRACE_MS);
  };
  signal.addEventListener('abort', stop, { once: true });
  const [code] = (await exited) as [number | null];
  signal.removeEventListener('abort', stop);
  clearTimeout(grace);
  const isOver = code === 0 && launch.allEnded && (await resolvesSoon(launch.allEnded()));
  // What a failed command leaves behind is not worth waiting for.
  const stragglers = isOver ? [] : await stragglersOf(leader, code === 0 ? lingerMs : 0, signal);
  if (stragglers.length || signal.aborted) signalGroup(leader, 'SIGKILL');
  await Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
  for (const stream of child.stdio) stream?.destroy();
  return { status: code ?? 128 + 9, stragglers: stragglers.filter(({ name }) => name !== 'strace') };
}

/** `times` prints the shell's own user and system time, and then its children's. */
function cpuSecondsIn(times: string): number | undefined {
  const seconds = [...times.matchAll(/(\d+)m([\d.,]+)s/g)].map(
    ([, m, s]) => 60 * Number(m) + Number(s.replace(',', '.')),
  );
  return seconds.length === 4 ? Math.round(1000 * (seconds[2] + seconds[3])) / 1000 : undefined;
}

/** Runs a program in a process group of its own, until all its processes have ended. None outlives this process. */
export async function runInGroup(launch: Launch): Promise<Exit> {
  const { words, cwd, env, signal } = launch;
  signal.throwIfAborted();
  const child = spawn('/bin/sh', ['-c', LEADER, 'sh', ...words], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe', 'pipe', ...(launch.onChannel ? (['pipe'] as const) : [])],
  });
  if (child.pid === undefined) throw (await once(child, 'error'))[0];
  const [unguard, peakMemory] = [guardGroup(child.pid), watchMemory(child.pid)];
  let times = '';
  const control = child.stdio[3] as Duplex;
  control.on('data', (chunk: Buffer) => (times += String(chunk))).on('error', () => undefined);
  control.write('\n');
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream]?.on('data', (chunk: Buffer) => launch.onOutput(chunk, stream));
  const done = ended(child, child.pid, launch);
  launch.onStart(child.pid);
  launch.onChannel?.(child.stdio[4] as Duplex);
  const exit = { ...(await done.finally(unguard)), cpuSeconds: cpuSecondsIn(times), peakMemory: peakMemory() };
  signal.throwIfAborted();
  return exit;
}

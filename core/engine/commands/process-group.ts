import { resolve } from 'node:path';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { type IdleLeaders, Leader, type Report } from './leader';
import { type OnOutput, openOutput } from './output';
import { type Member, membersOf, watchMemory } from './processes';
import type { Observed, TraceOptions } from './trace/observed';
import type { Tracer } from './trace/tracer';

/** How long a command may take to end by itself once it is asked to. */
const GRACE_MS = 2000;
/** How long its other processes may outlive it. */
const LINGER_MS = 60_000;
/** A process that left the session, or a server that was handed it, may hold the output open for ever. */
const LAST_OUTPUT_MS = 500;

export interface Launch {
  /** The program and its arguments. */
  words: readonly string[];
  cwd?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  watch?: Omit<TraceOptions, 'cwd'> & { tracer: Tracer; idle?: IdleLeaders };
  /** Hears of each new process group, by its leader. */
  onStart(pid: number): void;
  onOutput: OnOutput;
  /** Gives the program a socket to us, as descriptor 4. */
  onChannel?(channel: Duplex): void;
}

export interface Usage {
  cpuSeconds?: number;
  /** In bytes. It is sampled, so a command that takes under a quarter of a second may have none. */
  peakMemory?: number;
}

export interface Exit extends Report, Usage {
  /** The processes that outlived it for too long, and were killed. */
  stragglers: Member[];
  /** If it was watched. */
  observed?: Promise<Observed>;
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

/** Undefined if it takes longer than a last output may. */
function soon<T>(promise: Promise<T>): Promise<T | undefined> {
  return new Promise((settle, fail) => {
    // In two halves, so that a process which was held up gets to read what has come meanwhile.
    let timer = setTimeout(() => (timer = setTimeout(settle, LAST_OUTPUT_MS / 2, undefined)), LAST_OUTPUT_MS / 2);
    void promise.then(settle, fail).finally(() => clearTimeout(timer));
  });
}

/** Ends the group if the signal fires before the work has ended. */
async function stoppable<T>(leader: number, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  let grace: NodeJS.Timeout | undefined;
  const stop = (): void => {
    send(-leader, 'SIGTERM');
    grace = setTimeout(() => signalGroup(leader, 'SIGKILL'), GRACE_MS);
  };
  signal.throwIfAborted();
  signal.addEventListener('abort', stop, { once: true });
  try {
    return await work();
  } finally {
    signal.removeEventListener('abort', stop);
    clearTimeout(grace);
  }
}

/** Resolves to the processes that had to be killed. */
async function endGroup(leader: Leader, lingerMs: number, { signal, onOutput }: Launch): Promise<Member[]> {
  // Only one that died by itself, as for want of a working strace, has anything to say.
  const complaints = !leader.isAlive && leader.complaints && (await soon(leader.complaints));
  if (complaints) onOutput(complaints, 'stderr');
  await leader.dismiss();
  const stragglers = await stragglersOf(leader.pid, lingerMs, signal);
  if (stragglers.length || signal.aborted) signalGroup(leader.pid, 'SIGKILL');
  return stragglers.filter(({ name }) => name !== 'strace');
}

/** Runs a program in a process group that has no other, until all its processes have ended. None outlives this process. */
export async function runInGroup(launch: Launch): Promise<Exit> {
  const { words, env, signal, watch, onChannel } = launch;
  signal.throwIfAborted();
  const [cwd, idle] = [resolve(launch.cwd ?? '.'), onChannel ? undefined : watch?.idle];
  const output = openOutput(launch.onOutput);
  let leader = idle?.take(env);
  let isOver: boolean | undefined;
  let peakMemory: ReturnType<typeof watchMemory> | undefined;
  try {
    if (!leader) launch.onStart((leader = await Leader.start(env, output, watch?.tracer, onChannel)).pid);
    const { pid, trace } = leader;
    const observer = trace?.watch(pid, {
      cwd,
      out: watch!.out,
      text: words.join('\n'),
      own: [...watch!.own, ...output.origins],
    });
    peakMemory = watchMemory(pid);
    const report = await stoppable(pid, signal, () => leader!.run(words, cwd, env, output));
    isOver = report.status === 0 && trace && (await soon(trace.quiet())) && !signal.aborted;
    // What a failed command leaves behind is not worth waiting for.
    const stragglers = isOver ? [] : await endGroup(leader, report.status === 0 ? LINGER_MS : 0, launch);
    const observed = isOver ? observer?.observed() : trace?.end().then(() => observer!.observed());
    observed?.catch(() => undefined);
    signal.throwIfAborted();
    return { ...report, stragglers, observed, peakMemory: peakMemory() };
  } finally {
    peakMemory?.();
    if (!(await soon(output.drain()).catch(() => undefined))) output.abandon();
    if (isOver && idle) idle.keep(leader!, env);
    else void leader?.retire();
  }
}

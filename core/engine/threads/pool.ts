import { availableParallelism } from 'node:os';
import type { Caller, Job } from './job';
import { Thread } from './thread';
import { noteThreadsAtWork } from './tuning';

/** An idle thread is ended after this long, which gives its memory back. */
const IDLE_MS = 5000;

interface Waiter {
  count: number;
  limit: number;
  module?: string;
  grant(threads: Thread[]): void;
}

const idle: Thread[] = [];
const waiters: Waiter[] = [];
let lent = 0;
let sweeper: NodeJS.Timeout | undefined;

function dispatch(): void {
  clearTimeout(sweeper);
  while (waiters.length && lent + waiters[0].count <= waiters[0].limit) {
    const [{ count, module, grant }] = waiters.splice(0, 1);
    lent += count;
    // Those that have the module loaded go first, and then the one that came back last.
    idle.sort((a, b) => Number(a.modules.has(module)) - Number(b.modules.has(module)));
    const threads = idle.splice(-count).filter((thread) => thread.alive);
    while (threads.length < count) threads.push(new Thread());
    grant(threads);
  }
  noteThreadsAtWork(lent > 0);
  if (!lent) sweeper = setTimeout(() => void releaseThreads(), IDLE_MS).unref();
}

function borrow(wanted: number, { signal, resources }: Caller, module?: string): Promise<Thread[]> {
  signal.throwIfAborted();
  const limit = resources?.threads ?? availableParallelism();
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiters.splice(waiters.indexOf(waiter), 1);
      reject(signal.reason);
      dispatch();
    };
    const waiter: Waiter = {
      count: Math.max(1, Math.min(wanted, limit)),
      limit,
      module,
      grant(threads) {
        signal.removeEventListener('abort', leave);
        resolve(threads);
      },
    };
    signal.addEventListener('abort', leave, { once: true });
    waiters.push(waiter);
    dispatch();
  });
}

async function lend<T>(
  count: number,
  caller: Caller,
  use: (threads: Thread[]) => Promise<T>,
  module?: string,
): Promise<T> {
  const threads = await borrow(count, caller, module);
  try {
    return await use(threads);
  } finally {
    await Promise.all(threads.map((thread) => thread.settled()));
    lent -= threads.length;
    idle.push(...threads.filter((thread) => thread.alive));
    dispatch();
  }
}

type InputOf<F> = F extends (input: infer Input, job: Job) => unknown ? Input : never;
type OutputOf<F> = F extends (...parameters: never[]) => infer Output ? Awaited<Output> : never;

/**
 * Calls one of a module's exported `(input, job)` functions. Input and output are copied, so keep them small.
 * Only an output that is a Float64Array is moved, and the function must then have no more use for its buffer.
 */
export type Call<Module> = <Name extends keyof Module & string>(
  name: Name,
  input: InputOf<Module[Name]>,
  caller: Caller,
) => Promise<OutputOf<Module[Name]>>;

function callOn<Module>(thread: Thread, module: string): Call<Module> {
  return ((name, input, caller) => thread.call(module, name, input, caller)) as Call<Module>;
}

/** Runs a module's functions, each on the next free thread. `module` is its path from the package's root. */
export function threaded<Module>(module: string): Call<Module> {
  return (name, input, caller) =>
    lend(1, caller, ([thread]) => callOn<Module>(thread, module)(name, input, caller), module);
}

/** Lends up to `count` threads, in each of which the module keeps its state from call to call. */
export function withThreads<Module, T>(
  module: string,
  count: number,
  caller: Caller,
  use: (threads: Call<Module>[]) => Promise<T>,
): Promise<T> {
  return lend(count, caller, (threads) => use(threads.map((thread) => callOn<Module>(thread, module))));
}

/** Loads modules ahead of need in `count` of so many `threads`. It never fails: a real call would say why. */
export async function warmThreads(modules: string[], count: number, threads = count): Promise<void> {
  const caller = { signal: new AbortController().signal, resources: { threads, memoryBytes: 0 } };
  const [first, ...others] = modules;
  await lend(count, caller, (some) => Promise.allSettled(some.map((thread) => thread.call(first, '', others, caller))));
}

/** Ends the idle threads, which gives their memory back. */
export async function releaseThreads(): Promise<void> {
  await Promise.all(idle.splice(0).map((thread) => thread.stop()));
}

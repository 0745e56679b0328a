/** What one worker may use in all. */
export interface Resources {
  threads: number;
  memoryBytes: number;
  /** What the parts that state their `memory` may take together, if that is more. */
  commandBytes?: number;
}

/** What a function in a thread gets beside its input. */
export interface Job {
  /** Fires only while the thread's event loop turns. A long loop calls `check` instead. */
  readonly signal: AbortSignal;
  /** This thread's share of the worker's memory. */
  readonly memoryBytes: number;
  /** Throws if the job was cancelled. It is cheap enough to call for every block. */
  check(): void;
  progress(text: string): void;
  /** Runs work that stops by itself when cancelled. The thread is never ended under it, which would abort the process. */
  shield<T>(work: () => Promise<T>): Promise<T>;
}

/** Places in the integers that a thread shares with the main one. */
export const [CANCELLED, SHIELDED] = [0, 1];

/** Whoever waits for a job. A step's context is one. */
export interface Caller {
  readonly signal: AbortSignal;
  readonly resources?: Resources;
  progress?(text: string): void;
}

export type Request =
  { kind: 'call'; module: string; name: string; input: unknown; memoryBytes: number } | { kind: 'cancel' };

export type Reply =
  | { kind: 'progress'; text: string }
  | { kind: 'done'; value: unknown }
  | { kind: 'failed'; name?: string; code?: string; message: string; stack?: string };

/** A job for calling a thread's function directly. */
export function jobHere(signal = new AbortController().signal, memoryBytes = 2 ** 30): Job {
  return {
    signal,
    memoryBytes,
    check: () => signal.throwIfAborted(),
    progress: () => undefined,
    shield: (work) => work(),
  };
}

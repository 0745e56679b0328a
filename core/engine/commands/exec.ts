import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { timeoutOf } from '../../base/duration';
import { withoutSecrets } from '../../base/secrets';
import { runInGroup } from './process-group';

export interface ExecOptions {
  /** Default: the worker's folder. */
  cwd?: string;
  /** Laid over the worker's variables. `undefined` removes one. */
  env?: Record<string, string | undefined>;
  /** Such as `10m`. Default: none but the step's. */
  timeout?: string;
}

/**
 * Runs text with `sh -c`, or a list as a program and its arguments. Rejects unless it ends with status 0.
 * Resolves to the first MiB of its stdout.
 */
export type Exec = (command: string | readonly string[], options?: ExecOptions) => Promise<string>;

/** The attempt that commands belong to. */
export interface Owner {
  signal: AbortSignal;
  print(chunk: Buffer): void;
  /** Hears of each process group, by its leader. */
  adopt?(pid: number): void;
}

const MOST_STDOUT = 2 ** 20;
const TAIL = { bytes: 4000, lines: 20 };
/** An error's code: the program is missing or can't be run, so a retry is of no use. */
export const NOT_RUNNABLE = 'NOT_RUNNABLE';

const notRunnable = (problem: string): Error => Object.assign(new Error(problem), { code: NOT_RUNNABLE });

function describeStatus(status: number): string {
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128)?.[0];
  return `ended with status ${status}${signal ? ` (${signal})` : ''}`;
}

function lastLines(tail: Buffer): string {
  const lines = String(tail)
    .trimEnd()
    .split(/\r\n|[\r\n]/)
    .slice(-TAIL.lines);
  return lines.join('')
    ? ` Its last lines were:\n${lines.map((line) => `  ${line}`).join('\n')}`
    : ' It printed nothing.';
}

export async function exec(owner: Owner, ...[command, { cwd, env, timeout } = {}]: Parameters<Exec>): Promise<string> {
  // The system would blame the shell.
  if (cwd !== undefined && !existsSync(cwd))
    throw notRunnable(`The command can't run in ${cwd}, since this worker has no such folder.`);
  const overtime = new AbortController();
  const timer = timeout === undefined ? undefined : setTimeout(() => overtime.abort(), timeoutOf(timeout));
  const stdout: Buffer[] = [];
  let [room, tail] = [MOST_STDOUT, Buffer.alloc(0)];
  const status = await runInGroup({
    words: typeof command === 'string' ? ['sh', '-c', command] : command,
    cwd,
    env: { ...withoutSecrets(), ...env },
    signal: AbortSignal.any([owner.signal, overtime.signal]),
    onStart: (pid) => owner.adopt?.(pid),
    onOutput(chunk, stream) {
      owner.print(chunk);
      tail = Buffer.concat([tail, chunk.subarray(-TAIL.bytes)]).subarray(-TAIL.bytes);
      if (stream !== 'stdout' || room <= 0) return;
      stdout.push(chunk.subarray(0, room));
      room -= chunk.length;
    },
  })
    .catch((error: unknown) => {
      if (owner.signal.aborted || !overtime.signal.aborted) throw error;
      throw new Error(`The command timed out after ${timeout}.${lastLines(tail)}`);
    })
    .finally(() => clearTimeout(timer));
  if (status === 0) return String(Buffer.concat(stdout));
  const problem = `The command ${describeStatus(status)}.${lastLines(tail)}`;
  throw status === 126 || status === 127 ? notRunnable(problem) : new Error(problem);
}

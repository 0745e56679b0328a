import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { timeoutOf } from '../../base/duration';
import { withoutSecrets } from '../../base/secrets';
import { formatSize } from '../../base/size';
import { someOf } from '../../base/wording';
import { KILLED } from './leader';
import { type Exit, type Launch, runInGroup } from './process-group';
import { memoryKills } from './processes';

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

/** Passes a stream's chunks on, changed. `end` gives what it has held back. */
export interface OutputFilter {
  write(chunk: Buffer): Buffer;
  end(): Buffer;
}

export interface Program extends Pick<Launch, 'words' | 'cwd' | 'env' | 'watch' | 'onChannel'> {
  timeout?: string;
  /** Makes a filter for each of its two streams. */
  filter?(): OutputFilter;
}

export interface Ended extends Omit<Exit, 'observed'> {
  /** The first MiB of its stdout. */
  stdout: string;
  /** The end of both streams. */
  tail: string;
  wroteToStderr: boolean;
  /** What went wrong, as the start of a sentence about it, if anything did. */
  problem?: string;
}

const MOST_STDOUT = 2 ** 20;
const TAIL = { bytes: 4000, lines: 20 };

/** An error's code: the program is missing or can't be run, so a retry is of no use. */
export const NOT_RUNNABLE = 'NOT_RUNNABLE';

const notRunnable = (problem: string): Error => Object.assign(new Error(problem), { code: NOT_RUNNABLE });

function problemOf({ status, stragglers, peakMemory }: Exit, memoryWasShort: () => boolean): string | undefined {
  if (status === KILLED && memoryWasShort())
    return `was killed for lack of memory${peakMemory ? `, having taken ${formatSize(peakMemory)}` : ''}`;
  const signal = Object.entries(constants.signals).find(([, number]) => number === status - 128)?.[0];
  if (status) return `ended with status ${status}${signal ? ` (${signal})` : ''}`;
  const names = someOf(stragglers.map(({ name, pid }) => `${name} (process ${pid})`));
  return names ? `left ${names} running for over a minute, so that was ended. Wait for it, or stop it` : undefined;
}

/** Runs a program to its end, however that is. It rejects only if it can't start or its owner aborts. */
export async function runProgram(owner: Owner, { timeout, filter, ...program }: Program): Promise<Ended & Exit> {
  // The system would blame the shell.
  if (program.cwd !== undefined && !existsSync(program.cwd))
    throw notRunnable(`The command can't run in ${program.cwd}, since this worker has no such folder.`);
  const overtime = timeout === undefined ? undefined : AbortSignal.timeout(timeoutOf(timeout));
  const [stdout, killsBefore] = [[] as Buffer[], memoryKills()];
  const filters = { stdout: filter?.(), stderr: filter?.() };
  let [room, tail, wroteToStderr] = [MOST_STDOUT, Buffer.alloc(0), false];
  const take = (chunk: Buffer | undefined, stream: keyof typeof filters): void => {
    if (!chunk?.length) return;
    owner.print(chunk);
    tail = Buffer.concat([tail, chunk.subarray(-TAIL.bytes)]).subarray(-TAIL.bytes);
    wroteToStderr ||= stream === 'stderr';
    if (stream !== 'stdout' || room <= 0) return;
    stdout.push(chunk.subarray(0, room));
    room -= chunk.length;
  };
  const exit = await runInGroup({
    ...program,
    signal: overtime ? AbortSignal.any([owner.signal, overtime]) : owner.signal,
    onStart: (pid) => owner.adopt?.(pid),
    onOutput: (chunk, stream) => take(filters[stream]?.write(chunk) ?? chunk, stream),
  })
    .catch((error: unknown) => (owner.signal.aborted || !overtime?.aborted ? Promise.reject(error) : undefined))
    .finally(() => (['stdout', 'stderr'] as const).forEach((stream) => take(filters[stream]?.end(), stream)));
  return {
    ...(exit ?? { status: KILLED, stragglers: [] }),
    problem: exit ? problemOf(exit, () => memoryKills() > killsBefore) : `timed out after ${timeout}`,
    stdout: String(Buffer.concat(stdout)),
    tail: String(tail),
    wroteToStderr,
  };
}

/** The error for a program that has a problem. `advice` is whole sentences. */
export function failureOf({ status, problem, tail }: Ended, advice: readonly string[] = [], what = 'command'): Error {
  const lines = stripVTControlCharacters(tail)
    .trimEnd()
    .split(/\r\n|[\r\n]/)
    .slice(-TAIL.lines);
  const output = lines.join('')
    ? `Its last lines were:\n${lines.map((line) => `  ${line}`).join('\n')}`
    : 'It printed nothing.';
  const message = [`The ${what} ${problem}.`, ...advice, output].join(' ');
  return status === 126 || status === 127 ? notRunnable(message) : new Error(message);
}

export async function exec(owner: Owner, ...[command, { cwd, env, timeout } = {}]: Parameters<Exec>): Promise<string> {
  const words = typeof command === 'string' ? ['sh', '-c', command] : command;
  const ended = await runProgram(owner, { words, cwd, timeout, env: { ...withoutSecrets(), ...env } });
  if (ended.problem) throw failureOf(ended);
  return ended.stdout;
}

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf } from './errors';

/** One process, for good: a pid is used again, but never with the same start. */
export interface ProcessId {
  pid: number;
  start: string;
}

let boot: string | undefined;

function startOnLinux(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    // The fields after the program's name, which may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, threads, startTicks] = [fields[0], Number(fields[17]), fields[19]];
    // A zombie has let go of its ports and files once its other threads are gone too.
    if ('ZX'.includes(state) && threads <= 1) return undefined;
    boot ??= readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').slice(0, 8);
    return `${boot}.${startTicks}`;
  } catch {
    return undefined;
  }
}

function startByPs(pid: number): string | undefined {
  const env = { ...process.env, LC_ALL: 'C', TZ: 'UTC' };
  const line = spawnSync('ps', ['-o', 'stat=,lstart=', '-p', String(pid)], { encoding: 'utf8', env }).stdout ?? '';
  const [state, ...date] = line.trim().split(/\s+/);
  return state && !state.startsWith('Z') ? date.join('').replaceAll(':', '') : undefined;
}

/** Undefined if no such process runs. */
export function identify(pid: number): ProcessId | undefined {
  const start = process.platform === 'linux' ? startOnLinux(pid) : startByPs(pid);
  return start === undefined ? undefined : { pid, start };
}

/** Without `start`, any process of that pid counts, so only `false` is sure. */
export function isAlive({ pid, start }: { pid: number; start?: string }): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    // Any other refusal means a process of another user's.
    if (codeOf(error) === 'ESRCH') return false;
  }
  return start === undefined || identify(pid)?.start === start;
}

/** A worker's identity is `pid@host`. One whose pid is in use again counts as alive. */
export function isDeadWorker(identity: string | null | undefined): boolean {
  const [, pid, host] = /^(\d+)@(.*)$/.exec(identity ?? '') ?? [];
  return host === hostname() && !identify(Number(pid));
}

export const nameOfProcess = ({ pid, start }: ProcessId): string => `${pid}-${start}`;

export function processNamed(name: string): ProcessId {
  const [pid, start] = name.split('-');
  return { pid: Number(pid), start };
}

let self: ProcessId | undefined;
export const thisProcess = (): ProcessId => (self ??= identify(process.pid)!);

import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from '../core/base/errors';
import { parseSize, SIZE_EXAMPLES } from '../core/base/size';
import type { Resources } from '../core/engine/threads/job';

const MIB = 2 ** 20;
/** What a thread needs for a full month, and what it is given by default. */
const LEAST_PER_THREAD = 256 * MIB;
const USUAL_PER_THREAD = 512 * MIB;

export interface ResourceOptions {
  /** Default: the cores that this process may use. Fewer are used if `memory` has under 256 MiB for each. */
  threads?: number;
  /** Bytes, or a size such as `2GiB`. Default: 512 MiB a thread, but at most half of the machine's or container's. */
  memory?: number | string;
}

export interface Machine {
  cores: number;
  memoryBytes: number;
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

/** The cores that a Linux control group's quota is worth, or Infinity. Node 20 doesn't look at it. */
export function quotaCores(root = '/'): number {
  const mount = join(root, 'sys/fs/cgroup');
  const quotas = [`${textOf(join(mount, 'cpu/cpu.cfs_quota_us'))} ${textOf(join(mount, 'cpu/cpu.cfs_period_us'))}`];
  // In version 2, the quota of every enclosing group counts.
  for (let group = /^0::(\/.*)$/m.exec(textOf(join(root, 'proc/self/cgroup')))?.[1] ?? '/'; ; group = dirname(group)) {
    quotas.push(textOf(join(mount, group, 'cpu.max')));
    if (group === '/') break;
  }
  const cores = quotas.map((text) => text.split(' ').map(Number)).map(([quota, period]) => quota / period);
  return Math.ceil(Math.min(...cores.filter((count) => count > 0)));
}

function thisMachine(): Machine {
  return {
    cores: Math.min(availableParallelism(), quotaCores()),
    memoryBytes: Math.min(totalmem(), process.constrainedMemory() || Infinity),
  };
}

/** What one worker may use. */
export function resourcesOf({ threads, memory }: ResourceOptions = {}, machine = thisMachine()): Resources {
  const wanted = threads ?? machine.cores;
  if (!Number.isInteger(wanted) || wanted < 1) {
    throw new InputError(`threads can't be ${threads}.`, 'Give a whole number from 1.');
  }
  const usual = Math.min(Math.max(2, wanted) * USUAL_PER_THREAD, machine.memoryBytes / 2);
  const memoryBytes = Math.floor((typeof memory === 'string' ? parseSize(memory) : (memory ?? usual)) ?? NaN);
  if (!(memoryBytes > 0)) throw new InputError(`memory can't be ${memory}.`, `Give a size such as ${SIZE_EXAMPLES}.`);
  return {
    threads: Math.max(1, Math.min(wanted, Math.floor(memoryBytes / LEAST_PER_THREAD))),
    memoryBytes,
    commandBytes: memory === undefined ? machine.memoryBytes : memoryBytes,
  };
}

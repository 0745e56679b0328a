import {
  appendFileSync,
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MachineError } from '../core/base/errors';
import { identify, isAlive, nameOfProcess, processNamed } from '../core/base/process-id';
import { signalGroup } from '../core/engine/commands/process-group';
import { ownedName, ownerIsDead } from '../core/engine/store/scratch';

/** A process that has shown no life for this long is frozen, or died out of our sight. It can no longer publish. */
const SILENT_MS = 15_000;
const PATIENCE_MS = 120_000;
const POLL_MS = 50;

interface Holder {
  /** 0 for a step that has no session. */
  epoch: number;
  /** The same for all attempts of one activity. */
  activity: string;
  since: number;
  owner: string;
}

function holderOf(name: string): Holder {
  const [epoch, activity, since, owner = ''] = name.split('_');
  return { epoch: Number(epoch), activity, since: Number(since), owner };
}

function breakShare(path: string): void {
  try {
    const leaders = readFileSync(path, 'utf8').split('\n').filter(Boolean).map(processNamed);
    for (const leader of leaders)
      if (leader.pid > 1 && leader.start && isAlive(leader)) signalGroup(leader.pid, 'SIGKILL');
  } catch {
    // Another attempt was first.
  }
  rmSync(path, { force: true });
}

/**
 * An attempt's share in the lock on a workspace's work, across the processes of one machine. Attempts of one session
 * share the lock. Each is a file that names its process, so that a share dies with it, and that lists its commands.
 */
export class WorkLock {
  private readonly folder: string;
  private readonly own: Holder;
  private readonly path: string;

  constructor(localFolder: string, epoch: number | undefined, activity: string) {
    this.folder = join(localFolder, 'locks', 'working');
    this.own = { epoch: epoch ?? 0, activity, since: Date.now(), owner: ownedName() };
    this.path = join(this.folder, Object.values(this.own).join('_'));
    mkdirSync(this.folder, { recursive: true });
    closeSync(openSync(this.path, 'w'));
  }

  /** Resolves when no attempt of an earlier session, and no earlier attempt of this activity, is at work. */
  async acquire(signal: AbortSignal, onWait: () => void): Promise<void> {
    for (let earlier = this.findEarlier(); earlier; earlier = this.findEarlier()) {
      if (Date.now() - this.own.since > PATIENCE_MS) {
        const problem = `An earlier attempt, in process ${earlier.owner.split('-')[1]}, was told to stop but still runs.`;
        throw new MachineError(problem, 'Restart that worker, and have the step heed its signal.');
      }
      onWait();
      await sleep(POLL_MS, undefined, { signal });
    }
  }

  /** Notes a command's process group, so that whoever breaks this share can end it: a frozen worker can't. */
  adopt(pid: number): void {
    const leader = identify(pid);
    try {
      if (leader) appendFileSync(this.path, `${nameOfProcess(leader)}\n`);
    } catch {
      // The disk is full. The command still ends with this process.
    }
  }

  showLife(): void {
    try {
      utimesSync(this.path, new Date(), new Date());
    } catch {
      // It was taken for dead. The fence deals with that.
    }
  }

  release(): void {
    rmSync(this.path, { force: true });
  }

  private findEarlier(): Holder | undefined {
    const { own } = this;
    for (const name of readdirSync(this.folder)) {
      const other = holderOf(name);
      const path = join(this.folder, name);
      const isEarlier =
        other.activity === own.activity ? other.since < own.since : other.epoch > 0 && other.epoch < own.epoch;
      const lastSeen = (): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      if (ownerIsDead(other.owner) || (isEarlier && Date.now() - lastSeen() > SILENT_MS)) breakShare(path);
      else if (isEarlier) return other;
    }
    return undefined;
  }
}

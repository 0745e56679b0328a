import { mkdirSync, readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../core/base/errors';
import { isAlive, nameOfProcess, processNamed, thisProcess, type ProcessId } from '../../core/base/process-id';
import { LockWait, type Waiter } from './lock-wait';

export interface ServerRecord {
  process: ProcessId;
  port: number;
  /** Absent from a server without a UI. */
  uiPort?: number;
}

/** A command that uses the server. */
export interface User {
  command: string;
  namespace: string;
  taskQueue: string;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

/**
 * What the commands that share a workspace's server know of each other. Every note names a process and counts only
 * while that lives, so nothing that a kill leaves behind can mislead.
 */
export class ServerFolder {
  readonly database: string;
  readonly log: string;
  private readonly live: string;

  /** @param waiter Without one, the wait for the lock has no end. */
  constructor(
    readonly path: string,
    private readonly waiter?: Waiter,
  ) {
    this.database = join(path, 'history.db');
    this.log = join(path, 'server.log');
    // By inode, so that a copy of a workspace doesn't take the original's server for its own.
    this.live = join(path, `live-${statSync(path, { bigint: true }).ino}`);
  }

  /** Undefined for a note that is missing, or that a power cut left empty. */
  read<Note>(name: string): Note | undefined {
    try {
      return JSON.parse(readFileSync(join(this.live, name), 'utf8')) as Note;
    } catch {
      return undefined;
    }
  }

  /** Call it only while holding the lock. */
  write(name: string, note: object): void {
    const draft = join(this.live, 'draft');
    writeFileSync(draft, JSON.stringify(note));
    renameSync(draft, join(this.live, name));
  }

  remove(name: string): void {
    rmSync(join(this.live, name), { force: true });
  }

  list(prefix: string): string[] {
    return namesIn(this.live).filter((name) => name.startsWith(prefix));
  }

  /** The notes of one kind that other live processes left. Dead ones' are removed. */
  private ofOthers(kind: string): string[] {
    return this.list(`${kind}-`).filter((name) => {
      const owner = processNamed(name.slice(kind.length + 1));
      if (isAlive(owner)) return owner.pid !== process.pid;
      this.remove(name);
      return false;
    });
  }

  private mine(kind: string): string {
    return `${kind}-${nameOfProcess(thisProcess())}`;
  }

  /** Whoever announces itself and then finds no one else holds the lock, so a dead holder's needs no breaking. */
  async withLock<T>(use: () => T | Promise<T>, waiter = this.waiter): Promise<T> {
    const wait = waiter && new LockWait(waiter);
    const mine = join(this.live, this.mine('lock'));
    for (; ; await sleep(5 + Math.random() * 30)) {
      try {
        mkdirSync(this.live);
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      }
      try {
        writeFileSync(mine, '', { flag: 'wx' });
      } catch (error) {
        if (codeOf(error) === 'EEXIST') continue;
        throw error;
      }
      try {
        const holders = this.ofOthers('lock').map((name) => processNamed(name.slice('lock-'.length)).pid);
        if (!holders.length) return await use();
        wait?.after(holders);
      } finally {
        rmSync(mine, { force: true });
      }
    }
  }

  server(): ServerRecord | undefined {
    const record = this.read<ServerRecord>('server');
    return record && isAlive(record.process) ? record : undefined;
  }

  otherUsers(): User[] {
    return this.ofOthers('user').flatMap((name) => this.read<User>(name) ?? []);
  }

  enter(user: User): void {
    this.write(this.mine('user'), user);
  }

  leave(): void {
    this.remove(this.mine('user'));
  }
}

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { explainReadOnly, isMissing } from '../../core/base/disk-errors';
import { InputError, MachineError, messageOf, nameOf } from '../../core/base/errors';
import { isAlive } from '../../core/base/process-id';
import { fetchStrayDatabase } from './database-file';
import { cameUp, killServer, lastWords, spawnServer } from './dev-server';
import { checkRoom, watchDisk } from './disk-watch';
import { LOOPBACK, freePort, tryPort } from './free-port';
import { FROZEN_MS } from './lock-wait';
import { isOutdated, repairDatabase } from './repair';
import { leaveServer, postSentinel, type Sentinel } from './sentinel';
import { ServerFolder, type ServerRecord, type User } from './server-folder';

const WATCH_MS = 250;
const STARTS_A_MINUTE = 5;
const LOCK_PATIENCE_MS = 15_000;

export interface LocalServerOptions {
  /** The workspace's folder on this machine. */
  folder: string;
  command: string;
  /** Given the workspace's running `up`, or else any other user of its server. */
  queue(other: User | undefined): { namespace: string; taskQueue: string };
  /** For `up`, which can't do with any other. */
  ports?: { port: number; uiPort: number };
  /** Asked only if a server must be started. */
  binary(): Promise<string>;
  note(text: string): void;
}

/** This command's share in the workspace's one dev server: the first starts it, any revives it, the last stops it. */
export class LocalServer {
  readonly folder: ServerFolder;
  user!: User;
  private server!: ServerRecord;
  private readonly sentinel: Sentinel;
  private readonly closing = new AbortController();
  private starts: number[] = [];

  private constructor(
    private readonly options: LocalServerOptions,
    signal: AbortSignal,
  ) {
    if (process.platform === 'win32') {
      throw new MachineError('The embedded server needs Linux or macOS.', 'Use WSL, or name a server with --address.');
    }
    const path = join(options.folder, 'temporal');
    try {
      mkdirSync(path, { recursive: true });
    } catch (error) {
      throw explainReadOnly(error, options.folder);
    }
    this.folder = new ServerFolder(path, { patienceMs: LOCK_PATIENCE_MS, signal, note: options.note });
    this.sentinel = postSentinel(path);
  }

  /** Resolves once the server is starting, so that the caller can do other things until it is `ready`. */
  static async join(options: LocalServerOptions, signal: AbortSignal): Promise<LocalServer> {
    const local = new LocalServer(options, signal);
    try {
      for (let waited = 0; !(await local.enter()); waited++) {
        if (!waited) options.note("Waiting for the commands that use this workspace's embedded server to end.");
        await sleep(WATCH_MS, undefined, { signal });
      }
      return local;
    } catch (error) {
      await local.close();
      throw explainReadOnly(error, options.folder);
    }
  }

  get address(): string {
    return `${LOOPBACK}:${this.server.port}`;
  }

  get ui(): string | undefined {
    return this.server.uiPort ? `http://${LOOPBACK}:${this.server.uiPort}` : undefined;
  }

  /** `up` and `worker` outwait a trouble, where someone waits for a command's answer. */
  private get isService(): boolean {
    return ['up', 'worker'].includes(this.user.command);
  }

  /** Whether an `up` takes this command's work. */
  isServedByUp(): boolean {
    const { namespace, taskQueue } = this.user;
    const serves = (user: User): boolean => user.namespace === namespace && user.taskQueue === taskQueue;
    return this.folder.otherUsers().some((user) => user.command === 'up' && serves(user));
  }

  private async enter(): Promise<boolean> {
    const { folder, options } = this;
    // Installing may take minutes, which is too long to hold the lock.
    if (!folder.server()) await options.binary();
    return folder.withLock(async () => {
      const [running, others] = [folder.server(), folder.otherUsers()];
      const up = others.find((user) => user.command === 'up');
      const { ports } = options;
      if (ports && up) {
        const where = running ? `, on ${LOOPBACK}:${running.port}` : '';
        throw new InputError(`\`crosswind up\` runs already in this workspace${where}.`, 'Use that one, or stop it.');
      }
      const suits = !ports || (running?.port === ports.port && running.uiPort === ports.uiPort);
      if (!suits && others.length) return false;
      if (!suits && running) await killServer(running.process);
      this.user = { command: options.command, ...options.queue(ports ? undefined : (up ?? others[0])) };
      // Whoever is still here expects a dead server back at its old address.
      await this.useOrStart(ports ?? (others.length ? folder.read<ServerRecord>('server') : undefined));
      folder.enter(this.user);
      return true;
    });
  }

  private async useOrStart(ports: { port: number; uiPort?: number } | undefined): Promise<void> {
    const { folder, sentinel } = this;
    const running = folder.server();
    if (running) {
      this.server = running;
      return sentinel.watch(running.process);
    }
    for (const [flag, port] of [
      ['--port', this.options.ports?.port],
      ['--ui-port', this.options.ports?.uiPort],
    ] as const) {
      if (port && !this.server && !(await tryPort(port))) {
        throw new InputError(`Port ${port} is in use, or not ours to open.`, `Choose another with ${flag}.`);
      }
    }
    const stray = fetchStrayDatabase(folder);
    if (stray) this.options.note(stray);
    const launch = {
      binary: await this.options.binary(),
      port: ports?.port ?? (await freePort()),
      uiPort: ports?.uiPort,
      namespace: this.user.namespace,
    };
    const repaired = await repairDatabase(folder, launch, sentinel);
    if (repaired) this.options.note(repaired);
    this.server = spawnServer(folder, launch, (server) => {
      sentinel.watch(server.process);
      folder.write('server', server);
    });
  }

  /** Waits until the server takes calls, and starts it again if it died. */
  async ready(signal: AbortSignal, { addressInUse = false } = {}): Promise<void> {
    const { folder } = this;
    const waiter = { patienceMs: this.isService ? Infinity : LOCK_PATIENCE_MS, signal, note: this.options.note };
    while (!(await cameUp(folder, this.server, signal))) {
      this.starts = [...this.starts.filter((time) => time > Date.now() - 60_000), Date.now()];
      if (this.starts.length >= STARTS_A_MINUTE) {
        const remedy = `Check the disk's free space and ${folder.log}, then run the command again.`;
        throw new MachineError(`Temporal's server keeps stopping (${lastWords(folder)}).`, remedy);
      }
      checkRoom(this.options.folder);
      await sleep(100 * this.starts.length ** 2, undefined, { signal });
      await folder.withLock(async () => {
        signal.throwIfAborted();
        // Another program may have taken the port, which matters little while no one relies on it.
        const isBound = addressInUse || this.options.ports || folder.otherUsers().length;
        await this.useOrStart(isBound ? this.server : undefined);
      }, waiter);
    }
  }

  /** Revives the server, at the same address, whenever it dies. Ends at `close`, or fails if the server won't stay. */
  async keepAlive(): Promise<void> {
    const { signal } = this.closing;
    const checkDisk = watchDisk(this.options.folder, (error) => {
      if (!this.isService) throw error;
      this.options.note(messageOf(error));
    });
    try {
      for (;;) {
        await sleep(WATCH_MS, undefined, { signal });
        checkDisk();
        if (isOutdated(this.folder)) await killServer(this.server.process);
        else if (isAlive(this.server.process)) continue;
        else this.options.note("Temporal's server stopped. Starting it again.");
        await this.ready(signal, { addressInUse: true });
      }
    } catch (error) {
      if (signal.aborted) return;
      if (!isMissing(error)) throw explainReadOnly(error, this.options.folder);
      throw new MachineError(
        `Temporal's server can't start again: ${this.folder.path} was moved or deleted.`,
        'Run the command again, with --workspace naming where the workspace is now.',
      );
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    try {
      await leaveServer(this.folder.path, this.server?.process, { patienceMs: FROZEN_MS });
    } catch (error) {
      if (nameOf(error) !== 'MachineError') throw error;
      // A frozen command has the lock. The sentinel waits for it, and then leaves in our stead.
      if (this.server) return;
    }
    await this.sentinel.dismiss();
  }
}

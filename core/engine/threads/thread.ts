import { Worker } from 'node:worker_threads';
import { InputError, MachineError } from '../../base/errors';
import { builtFile } from '../../base/paths';
import { CANCELLED, SHIELDED, type Caller, type Reply, type Request } from './job';

/** How long a cancelled job may take to stop by itself. */
const GRACE_MS = 3000;

function revive({ name, code, message, stack }: Reply & { kind: 'failed' }): Error {
  if (name === 'InputError') return new InputError(message, '');
  if (name === 'MachineError') return new MachineError(message, '');
  return Object.assign(new Error(message), { code, stack });
}

/** A worker thread that runs exported functions of built modules, one at a time. */
export class Thread {
  alive = true;
  readonly modules = new Set<string | undefined>();
  private readonly flags = new Int32Array(new SharedArrayBuffer(8));
  private readonly worker = new Worker(builtFile('core/engine/threads/entry.js'), {
    workerData: this.flags,
    // Typed arrays are freed only by a collection, which a small nursery brings on sooner.
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  private listener?: (reply: Reply) => void;
  private queue: Promise<unknown> = Promise.resolve();

  constructor() {
    const die = (message: string): void => {
      this.alive = false;
      this.listener?.({ kind: 'failed', message });
    };
    this.worker.on('message', (reply: Reply) => this.listener?.(reply));
    this.worker.on('error', (error) => die(`A worker thread crashed: ${error.message}`));
    this.worker.on('exit', () => die('A worker thread stopped.'));
    this.worker.unref();
  }

  /** Settles only once the function has stopped, also when it is cancelled. With no name, only loads the module and those that `input` lists. */
  call(module: string, name: string, input: unknown, caller: Caller): Promise<unknown> {
    const { threads, memoryBytes } = caller.resources ?? { threads: 1, memoryBytes: 2 ** 30 };
    const request = { kind: 'call', module, name, input, memoryBytes: Math.floor(memoryBytes / threads) } as const;
    this.modules.add(module);
    const result = this.queue.then(() => this.send(request, caller));
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** Resolves when every call made so far has ended. */
  async settled(): Promise<void> {
    await this.queue;
  }

  async stop(): Promise<void> {
    this.alive = false;
    await this.worker.terminate();
  }

  private async send(request: Request, caller: Caller): Promise<unknown> {
    caller.signal.throwIfAborted();
    if (!this.alive) throw new Error('A worker thread stopped.');
    let grace: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      Atomics.store(this.flags, CANCELLED, 1);
      this.worker.postMessage({ kind: 'cancel' } satisfies Request);
      grace = setInterval(() => Atomics.load(this.flags, SHIELDED) || void this.stop(), GRACE_MS);
    };
    Atomics.store(this.flags, CANCELLED, 0);
    caller.signal.addEventListener('abort', cancel);
    this.worker.ref();
    try {
      const reply = await new Promise<Exclude<Reply, { kind: 'progress' }>>((resolve) => {
        this.listener = (reply) => (reply.kind === 'progress' ? caller.progress?.(reply.text) : resolve(reply));
        this.worker.postMessage(request);
      });
      caller.signal.throwIfAborted();
      if (reply.kind === 'failed') throw revive(reply);
      return reply.value;
    } finally {
      clearInterval(grace);
      caller.signal.removeEventListener('abort', cancel);
      this.listener = undefined;
      this.worker.unref();
    }
  }
}

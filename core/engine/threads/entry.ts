import { parentPort, workerData } from 'node:worker_threads';
import { loadBundle } from '../../base/bundles';
import { codeOf, messageOf, nameOf } from '../../base/errors';
import { builtFile } from '../../base/paths';
import { CANCELLED, SHIELDED, type Job, type Reply, type Request } from './job';

type Exports = Record<string, (input: unknown, job: Job) => unknown>;

const bundled = loadBundle('threads') as Record<string, (() => Exports) | undefined>;
const load = async (module: string): Promise<Exports> => bundled[module]?.() ?? import(builtFile(module));

// Shared with the main thread, so that a loop which never yields still sees a cancellation.
const flags = workerData as Int32Array;
let running = new AbortController();

function reply(message: Reply): void {
  const value = message.kind === 'done' && message.value;
  parentPort?.postMessage(message, value instanceof Float64Array ? [value.buffer as ArrayBuffer] : []);
}

async function serve({ module, name, input, memoryBytes }: Request & { kind: 'call' }): Promise<void> {
  running = new AbortController();
  const job: Job = {
    signal: running.signal,
    memoryBytes,
    check: () => {
      if (Atomics.load(flags, CANCELLED)) throw new Error('Cancelled.');
    },
    progress: (text) => reply({ kind: 'progress', text }),
    shield(work) {
      Atomics.add(flags, SHIELDED, 1);
      return work().finally(() => Atomics.sub(flags, SHIELDED, 1));
    },
  };
  try {
    const exports = await load(module);
    for (const other of name ? [] : (input as string[])) await load(other);
    reply({ kind: 'done', value: name ? await exports[name](input, job) : undefined });
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    reply({ kind: 'failed', name: nameOf(error), code: codeOf(error), message: messageOf(error), stack });
  }
}

parentPort?.on('message', (request: Request) => (request.kind === 'cancel' ? running.abort() : void serve(request)));

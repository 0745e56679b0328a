// Named pipes, on Linux. A process that is already running can open one, and its end tells that its last writer has gone.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, readlinkSync, realpathSync, rmSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Linux's flag for a descriptor that holds a file without being its reader or writer. */
const O_PATH = 0o10000000;
const PIPES_AT_ONCE = 12;
const CHUNK_BYTES = 65_536;
const buffer = Buffer.allocUnsafe(CHUNK_BYTES);

interface Fifo {
  descriptor: number;
  path: string;
  /** Where it was made, which is how a tracer names it. */
  origin: string;
}

const spare: Fifo[] = [];

/** Node can't make a pipe, so they are made in batches and reused. They are reached through /proc, and leave no file. */
function makePipes(): void {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'crosswind-')));
  try {
    const origins = Array.from({ length: PIPES_AT_ONCE }, (_, at) => join(folder, String(at)));
    execFileSync('/bin/sh', ['-c', 'command -p mkfifo "$@"', 'sh', ...origins], { stdio: 'pipe' });
    for (const origin of origins) {
      const descriptor = openSync(origin, O_PATH);
      spare.push({ descriptor, origin, path: `/proc/${readlinkSync('/proc/self')}/fd/${descriptor}` });
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export interface Pipe extends Omit<Fifo, 'descriptor'> {
  /** A descriptor, for a new process to inherit. */
  writer: number;
  /** Ends a pause between reads. */
  wake(): void;
  /** Resolves once no process has the pipe open, and all has been read. Call it once. */
  drain(): Promise<void>;
  /** Stops draining. */
  abandon(): void;
}

/**
 * @param onChunk Must not keep the chunk, whose memory is reused.
 * @param pauseMs How long to let small writes gather before the next read.
 */
export function openPipe(onChunk: (chunk: Buffer) => void, pauseMs = (): number => 0): Pipe {
  if (!spare.length) makePipes();
  const fifo = spare.pop()!;
  const fd = openSync(fifo.path, constants.O_RDONLY | constants.O_NONBLOCK);
  // Without a writer of our own, the pipe would seem to have ended before the other had opened it.
  const writer = openSync(fifo.path, constants.O_WRONLY);
  let failure: unknown;
  let isAbandoned = false;
  const wake = (): void => void socket.resume();
  const callback = (length: number): boolean => {
    try {
      if (!failure) onChunk(buffer.subarray(0, length));
    } catch (error) {
      // Reading goes on, or the writer would hang.
      failure = error;
    }
    if (length > CHUNK_BYTES / 4) setImmediate(wake);
    else if (pauseMs()) setTimeout(wake, pauseMs());
    else return true;
    return false;
  };
  const socket = new Socket({ fd, writable: false, onread: { buffer, callback } } as SocketConstructorOpts);
  const closed = new Promise((resolve) => socket.on('error', (error) => (failure ??= error)).on('close', resolve));
  socket.unref().resume();
  return {
    path: fifo.path,
    origin: fifo.origin,
    writer,
    wake,
    async drain() {
      closeSync(writer);
      socket.ref().resume();
      await closed;
      if (failure || isAbandoned) closeSync(fifo.descriptor);
      else spare.push(fifo);
      if (failure) throw failure;
    },
    abandon() {
      isAbandoned = true;
      socket.destroy();
    },
  };
}

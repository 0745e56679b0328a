// strace writes its log to a named pipe: that needs no disk, and its end tells that the last process has ended.
import { execFileSync } from 'node:child_process';
import { closeSync, constants, mkdtempSync, openSync, readlinkSync, rmSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Linux's flag for a descriptor that holds a file without being its reader or writer. */
const O_PATH = 0o10000000;
const PIPES_AT_ONCE = 8;
const CHUNK_BYTES = 65_536;
/** strace writes each call by itself. Waking for each would take as long as strace does. */
const PAUSE_MS = 2;

const spare: string[] = [];

/** Node can't make a pipe, so they are made in batches and reused. They are reached through /proc, and leave no file. */
function makePipes(): void {
  const folder = mkdtempSync(join(tmpdir(), 'crosswind-'));
  try {
    const paths = Array.from({ length: PIPES_AT_ONCE }, (_, at) => join(folder, String(at)));
    execFileSync('/bin/sh', ['-c', 'command -p mkfifo "$@"', 'sh', ...paths], { stdio: 'pipe' });
    for (const path of paths) spare.push(`/proc/${readlinkSync('/proc/self')}/fd/${openSync(path, O_PATH)}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export interface LogPipe {
  path: string;
  /** Resolves once no process has the pipe open, and all has been read. */
  drain(): Promise<void>;
}

/** @param onText Gets what is written, with a character for each byte. */
export function openLogPipe(onText: (text: string) => void): LogPipe {
  if (!spare.length) makePipes();
  const path = spare.pop()!;
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  // Without a writer of our own, the pipe would seem to have ended before strace had opened it.
  const writer = openSync(path, constants.O_WRONLY);
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let [draining, failure]: [boolean, unknown] = [false, undefined];
  const callback = (length: number): boolean => {
    try {
      if (!failure) onText(buffer.toString('latin1', 0, length));
    } catch (error) {
      // Reading goes on, or the command would hang.
      failure = error;
    }
    const isBusy = length > CHUNK_BYTES / 4;
    if (draining && !isBusy) return true;
    if (isBusy) setImmediate(() => socket.resume());
    else setTimeout(() => socket.resume(), PAUSE_MS);
    return false;
  };
  const socket = new Socket({ fd, writable: false, onread: { buffer, callback } } as SocketConstructorOpts);
  const closed = new Promise((resolve) => socket.on('error', (error) => (failure ??= error)).on('close', resolve));
  socket.unref().resume();
  return {
    path,
    async drain() {
      draining = true;
      closeSync(writer);
      socket.ref().resume();
      await closed;
      if (failure) throw failure;
      spare.push(path);
    },
  };
}

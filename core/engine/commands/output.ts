// How what a program prints reaches us.
import type { ChildProcess } from 'node:child_process';
import { finished } from 'node:stream/promises';
import { openPipe } from '../../base/pipes';

export type OnOutput = (chunk: Buffer, stream: 'stdout' | 'stderr') => void;

const STREAMS = ['stdout', 'stderr'] as const;

export interface Output {
  /** The stdout and stderr of a shell that is started for this program alone. */
  stdio: (number | 'pipe')[];
  /** For a shell that has other ones. Only Linux has this. */
  redirection: string;
  /** The pipes' paths as strace names them, since its version 5.19 and before. */
  origins: string[];
  attach(child: ChildProcess): void;
  /** Resolves once nothing can print any more. */
  drain(): Promise<unknown>;
  abandon(): void;
}

function overSockets(onOutput: OnOutput): Output {
  let streams: NonNullable<ChildProcess['stdout']>[] = [];
  return {
    stdio: ['pipe', 'pipe'],
    redirection: '',
    origins: [],
    attach: (child) => (streams = STREAMS.map((name) => child[name]!.on('data', (chunk) => onOutput(chunk, name)))),
    drain: () => Promise.allSettled(streams.map((stream) => finished(stream))),
    abandon: () => streams.forEach((stream) => stream.destroy()),
  };
}

function overPipes(onOutput: OnOutput): Output {
  const pipes = STREAMS.map((name) => openPipe((chunk) => onOutput(Buffer.from(chunk), name)));
  return {
    stdio: pipes.map(({ writer }) => writer),
    redirection: `>${pipes[0].path} 2>${pipes[1].path}`,
    origins: pipes.flatMap(({ origin }) => [origin, `${origin} (deleted)`]),
    attach: () => undefined,
    drain: () => Promise.all(pipes.map((pipe) => pipe.drain())),
    abandon: () => pipes.forEach((pipe) => pipe.abandon()),
  };
}

/** Node gives a child sockets, which on Linux a program can't open as /dev/stderr. */
export const openOutput = process.platform === 'linux' ? overPipes : overSockets;

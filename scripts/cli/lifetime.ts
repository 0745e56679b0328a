import { codeOf, messageOf } from '../../core/base/errors';

// npm passes on the Ctrl-C that the terminal has already sent us, so one key press can arrive twice.
const ECHO_MS = 500;
/** Longer than a worker takes to drain. A supervisor may send only one signal, and a wait may not heed it. */
const LONGEST_STOP_MS = 60_000;

// A live display replaces these while it runs, and an error must get past it.
const [toStdout, toStderr] = [process.stdout, process.stderr].map((stream) => stream.write.bind(stream));

const interruption = new AbortController();
let interruptedAt = 0;
let outputFault: unknown;

/** Aborts on Ctrl-C, SIGTERM or a closed terminal. */
export const interrupt: AbortSignal = interruption.signal;
export const isInterrupted = (): boolean => interrupt.aborted;

/** Says what an interruption left, where that is not a cancelled run. */
export class Interrupted extends Error {}

/** Dies of the signal, because `process.exit` crashes while a thread is inside DuckDB. */
function dieOf(signal: NodeJS.Signals): never {
  toStderr('error: Stopped without cleaning up.\n');
  process.emit('exit', 1);
  process.removeAllListeners(signal).kill(process.pid, signal);
  // A container's first process is immune.
  process.exit(1);
}

function onSignal(signal: NodeJS.Signals): void {
  if (!interrupt.aborted) {
    interruptedAt = Date.now();
    interruption.abort();
    setTimeout(dieOf, LONGEST_STOP_MS, signal).unref();
  } else if (Date.now() - interruptedAt > ECHO_MS) dieOf(signal);
}

/** Ends the process once its output is written, without waiting for idle threads and sockets. */
export async function exit(status: number, lastWords = ''): Promise<never> {
  await new Promise((resolve) => toStdout('', resolve));
  if (status === 0 && outputFault) return exit(1, `error: The output can't be written (${messageOf(outputFault)}).\n`);
  await new Promise((resolve) => toStderr(lastWords, resolve));
  process.exit(status);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, onSignal);

// Output that nobody reads, as after `head`, is no reason to give up the work, and has no say in how that went.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE' && !interrupt.aborted) outputFault ??= error;
});
process.stderr.on('error', () => undefined);

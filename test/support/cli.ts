import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { ROOT, scratch } from './folders';
import { program } from './outside';

export const MAIN = join(ROOT, 'dist/scripts/main.js');

export interface RunOptions {
  /** Default: a new empty folder. */
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** The Node that runs our command line. Default: the tests' own. */
  node?: string;
}

export interface Ended {
  status: number | null;
  stdout: string;
  stderr: string;
  /** The last line on stderr, which is the error's message after a failure. */
  error: string;
}

const living = new Set<Running>();
afterAll(() => Promise.all([...living].map((running) => running.stop('SIGKILL'))));

export type Running = ReturnType<typeof startProgram>;

/** Starts a program. It is killed at the end of the test file if it still runs. */
export function startProgram(file: string, args: string[], { cwd = scratch(), env }: RunOptions = {}) {
  // With the binary named, even wrongly, no command goes looking for a download.
  const binary = { CROSSWIND_TEMPORAL_BIN: program('temporal') ?? '/temporal/is/not/installed' };
  const child = spawn(file, args, { cwd, env: { ...process.env, ...binary, ...env }, stdio: 'pipe' });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text: string) => {
      output[stream] += text;
      child.emit('output');
    });
  }
  const ended = new Promise<Ended>((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) => resolve({ status, ...output, error: output.stderr.trimEnd().split('\n').at(-1)! }));
  });
  const running = {
    child,
    output,
    ended,
    /** Resolves once stdout or stderr matches, and fails if the program ends first. */
    waitFor(pattern: RegExp) {
      return new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
          if (!match) return;
          child.off('output', look);
          resolve(match);
        };
        child.on('output', look);
        look();
        ended.then(() => reject(new Error(`Ended without printing ${pattern}:\n${output.stderr}`)), reject);
      });
    },
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
  living.add(running);
  child.on('close', () => living.delete(running));
  return running;
}

/** Starts the built command line. */
export const startCrosswind = (args: string[], options?: RunOptions) =>
  startProgram(options?.node ?? process.execPath, [MAIN, ...args], options);

/** Runs the built command line to its end. */
export const crosswind = (args: string[], options?: RunOptions) => startCrosswind(args, options).ended;

/** Runs a command with `--json`, and fails unless it succeeds. */
export async function crosswindJson<Value>(args: string[], options?: RunOptions) {
  const { status, stdout, stderr } = await crosswind([...args, '--json'], options);
  if (status !== 0) throw new Error(`crosswind ${args.join(' ')} ended with status ${status}:\n${stderr}`);
  return JSON.parse(stdout) as Value;
}

// The shell that leads a process group, and runs programs in it one at a time.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import type { Duplex, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { shellWord } from '../../base/programs';
import type { Output } from './output';
import { Trace, type Tracer } from './trace/tracer';
import { guardGroup } from './watchdog';

/** The variables that differ from part to part. A leader sets these for each program, and is started with the rest. */
const PER_PART = /^(IN|OUT|ITEM|LABEL|TMPDIR|CPUS|DATE(_START|_END)?|(MATRIX|PARAM)_\w+)$/;
const MOST_IDLE = 32;
export const KILLED = 128 + constants.signals.SIGKILL;
/** A status, and then what `times` prints: the shell's own user and system time, and those of all its children so far. */
const REPORT = /^(\d+)\n.*\n(\d+)m([\d.,]+)s (\d+)m([\d.,]+)s\n/;

export interface Report {
  /** 128 and the signal's number if a signal ended it. */
  status: number;
  cpuSeconds?: number;
}

const variablesIn = (env: NodeJS.ProcessEnv, arePerPart: boolean): [string, string][] =>
  Object.entries(env).filter(
    (entry): entry is [string, string] => entry[1] !== undefined && PER_PART.test(entry[0]) === arePerPart,
  );

/** It reads its orders from stdin, so it does nothing before the watchdog knows it, and reports on descriptor 3. */
export class Leader {
  readonly pid: number;
  readonly exited: Promise<number>;
  /** Call it once the group has ended. */
  readonly unguard: () => void;
  /** What strace, or the shell under it, has said of its own. */
  readonly complaints?: Promise<Buffer | undefined>;
  private report = '';
  private onReport?: (report: Report) => void;
  private cpuSoFar = 0;

  private constructor(
    readonly child: ChildProcess,
    readonly trace?: Trace,
  ) {
    this.pid = child.pid!;
    this.unguard = guardGroup(this.pid);
    this.exited = once(child, 'exit').then(([code]) => (code as number | null) ?? KILLED);
    this.complaints = trace && buffer(child.stderr!).catch(() => undefined);
    void this.exited.then((status) => this.onReport?.({ status: status || KILLED }));
    (child.stdio[3] as Readable).on('data', (chunk: Buffer) => this.hear(String(chunk))).on('error', () => undefined);
    child.stdin!.on('error', () => undefined).write('trap : TERM INT HUP\n');
  }

  /** @param onChannel Gives its program a socket to us, as descriptor 4. */
  static async start(
    env: NodeJS.ProcessEnv,
    output: Output,
    tracer?: Tracer,
    onChannel?: (channel: Duplex) => void,
  ): Promise<Leader> {
    const trace = tracer && new Trace(tracer);
    try {
      const [program, ...words] = [...(trace?.prefix ?? []), '/bin/sh', '-s'];
      const child = spawn(program, words, {
        cwd: '/',
        env: Object.fromEntries(variablesIn(env, false)),
        detached: true,
        stdio: ['pipe', ...(trace ? (['ignore', 'pipe'] as const) : output.stdio), 'pipe', onChannel && 'pipe'],
      });
      if (child.pid === undefined) throw (await once(child, 'error'))[0];
      output.attach(child);
      onChannel?.(child.stdio[4] as Duplex);
      return new Leader(child, trace);
    } catch (error) {
      await trace?.end();
      throw error;
    }
  }

  get isAlive(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  /** Resolves when the program's first process has ended. */
  run(words: readonly string[], cwd: string, env: NodeJS.ProcessEnv, output: Output): Promise<Report> {
    const redirection = this.trace ? output.redirection : '';
    const exports = variablesIn(env, true).map(([name, value]) => `export ${name}=${shellWord(value)}; `);
    const program = `cd -P ${shellWord(cwd)} || exit; unset OLDPWD; ${exports.join('')}exec ${words.map(shellWord).join(' ')}`;
    return new Promise((resolve) => {
      if (program.includes('\0')) throw new Error("A command and its variables can't hold a NUL character.");
      if (!this.isAlive) return resolve({ status: KILLED });
      this.onReport = resolve;
      this.child.stdin!.write(`{ (${program}); } </dev/null 3>&- ${redirection}; { echo $?; times; } >&3\n`);
    });
  }

  /** Has it exit, once its program has. */
  async dismiss(): Promise<void> {
    this.child.stdin!.end();
    await this.exited;
  }

  /** For one that has nothing running. It never fails. */
  async retire(): Promise<void> {
    await Promise.allSettled([this.dismiss(), this.trace?.end()]);
    for (const stream of this.child.stdio) stream?.destroy();
    this.unguard();
  }

  private hear(text: string): void {
    const found = REPORT.exec((this.report += text));
    if (!found) return;
    const [status, ...times] = found.slice(1).map((number) => Number(number.replace(',', '.')));
    const [before, total] = [this.cpuSoFar, 60 * (times[0] + times[2]) + times[1] + times[3]];
    [this.report, this.cpuSoFar] = ['', total];
    this.onReport?.({ status, cpuSeconds: Math.round(1000 * (total - before)) / 1000 });
  }
}

/** Watched leaders that wait for another command. To start one, and its strace, takes longer than a small command does. */
export class IdleLeaders {
  private readonly idle: { variables: string; leader: Leader }[] = [];

  /** @param signal Fires when no more commands will come. */
  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.trim(), { once: true });
  }

  take(env: NodeJS.ProcessEnv): Leader | undefined {
    const variables = JSON.stringify(variablesIn(env, false));
    const at = this.idle.findLastIndex((each) => each.variables === variables && each.leader.isAlive);
    return at < 0 ? undefined : this.idle.splice(at, 1)[0].leader;
  }

  keep(leader: Leader, env: NodeJS.ProcessEnv): void {
    this.idle.push({ variables: JSON.stringify(variablesIn(env, false)), leader });
    this.trim();
  }

  private trim(): void {
    while (this.idle.length > (this.signal.aborted ? 0 : MOST_IDLE)) void this.idle.shift()!.leader.retire();
  }
}

import { openPipe } from '../../../base/pipes';
import { FILE_CALLS } from './file-calls';
import type { TraceOptions } from './observed';
import { OBSERVED_CALLS, Observer } from './observer';

/** strace stops a new thread at every call until it has made a traced one. glibc's and Go's begin with these. */
const FIRST_CALLS = ['set_robust_list', 'sigaltstack'];
/** strace writes each call by itself. Waking for each would take as long as strace does. */
const PAUSE_MS = 2;
/** Of these, only the paths matter. */
const PLAIN_CALLS = [...FILE_CALLS].flatMap(([name, { action }]) =>
  ['stat', 'run', 'list'].includes(action) ? name : [],
);

/** The question mark lets a name pass that this kind of processor lacks. */
const setOf = (calls: string[]): string => calls.map((name) => `?${name}`).join();

const FLAGS = [
  // The shell keeps the process that was spawned, and strace becomes its grandchild, in the same process group.
  '-D',
  // A signal to the group leaves strace to see the command out.
  '-I3',
  ...['-f', '-q', '-y', '-a0', '-s8', '--seccomp-bpf'],
  `-etrace=${setOf([...OBSERVED_CALLS, ...FIRST_CALLS])}`,
  `-everbose=!${setOf(PLAIN_CALLS)}`,
  // What goes through io_uring can't be seen. Node and others then use ordinary calls, as they do under Docker.
  '-einject=io_uring_setup:error=ENOSYS',
];

export interface Tracer {
  /** Its path. */
  strace: string;
}

/** One strace, which follows a shell and the commands that it runs one after another. */
export class Trace {
  /** What to put before the shell's words. */
  readonly prefix: string[];
  private readonly pipe = openPipe(
    (chunk) => this.write(chunk.toString('latin1')),
    () => (this.onCalls || this.ended ? 0 : PAUSE_MS),
  );
  private current?: { observer: Observer; shell: string };
  private rest = '';
  private onCalls?: () => void;
  private ended?: Promise<void>;

  constructor({ strace }: Tracer) {
    this.prefix = [strace, ...FLAGS, '-o', this.pipe.path];
  }

  /** Call it before each command. What the shell itself does is left out. */
  watch(shell: number, options: TraceOptions): Observer {
    this.onCalls = undefined;
    this.current = { observer: new Observer(options), shell: `${shell} ` };
    return this.current.observer;
  }

  /** Resolves once all the processes that the command is known to have had have ended, to whether it surely had no more. */
  quiet(): Promise<boolean> {
    const { threads } = this.current!.observer;
    return new Promise((resolve) => {
      this.onCalls = (): void => void (threads.isComplete && resolve(!threads.mayHaveOrphans));
      this.onCalls();
      this.pipe.wake();
    });
  }

  /** Resolves once strace has ended, which it does with the last process. That also frees the log's pipe. */
  end(): Promise<void> {
    return (this.ended ??= this.pipe.drain());
  }

  private write(text: string): void {
    const lines = (this.rest + text).split('\n');
    this.rest = lines.pop()!;
    const { observer, shell } = this.current!;
    for (const line of lines) if (!line.startsWith(shell)) observer.threads.read(line);
    this.onCalls?.();
  }
}

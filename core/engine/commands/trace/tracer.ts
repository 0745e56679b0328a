import { shellWord } from '../../../base/programs';
import { openLogPipe } from './log-pipe';
import type { Observed, TraceOptions } from './observed';
import { OBSERVED_CALLS, Observer } from './observer';

/** strace stops a new thread at every call until it has made a traced one. glibc's and Go's begin with these. */
const FIRST_CALLS = ['set_robust_list', 'sigaltstack'];

const FLAGS = [
  // The command keeps the process that was spawned, and strace becomes its grandchild, in the same process group.
  '-D',
  // A signal to the group leaves strace to see the command out.
  '-I3',
  ...['-f', '-q', '-y', '-a0', '-s8', '--seccomp-bpf'],
  // The question mark lets a name pass that this kind of processor lacks.
  `-etrace=${[...OBSERVED_CALLS, ...FIRST_CALLS].map((name) => `?${name}`).join()}`,
  // What goes through io_uring can't be seen. Node and others then use ordinary calls, as they do under Docker.
  '-einject=io_uring_setup:error=ENOSYS',
];

export interface Traced {
  /** To be spawned once, in `cwd`. Its process is the command's, with the command's own status. It uses descriptor 9. */
  argv: string[];
  /**
   * Call it when that process has ended, or could not be spawned: that also frees the log's pipe. It resolves once
   * strace has ended, which it does with the last of the command's processes.
   */
  observed(): Promise<Observed>;
}

export class Tracer {
  /** @param complaints The redirection of strace's own stderr. */
  constructor(
    private readonly strace: string,
    private readonly complaints = '2>/dev/null',
  ) {}

  wrap(argv: readonly string[], options: TraceOptions): Traced {
    const observer = new Observer(options);
    const pipe = openLogPipe((text) => observer.write(text));
    // strace and the command would share a stderr, so the command's goes round it.
    const words = [this.strace, ...FLAGS, '-o', pipe.path, '/bin/sh', '-c', 'exec "$@" 2>&9 9>&-', 'sh'];
    let observed: Promise<Observed> | undefined;
    return {
      argv: ['/bin/sh', '-c', `exec ${words.map(shellWord).join(' ')} "$@" 9>&2 ${this.complaints}`, 'sh', ...argv],
      observed: () => (observed ??= pipe.drain().then(() => observer.observed())),
    };
  }
}

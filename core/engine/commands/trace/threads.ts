// Which thread made each call, and in which folder.
import type { SearchPath } from './python-imports';
import { EXIT, StraceLog, type Call } from './strace-log';

export interface Thread {
  /** Shared by the threads of one process. */
  process: { cwd: string; searchPath?: SearchPath };
}

export const FORKS = ['clone', 'clone3', 'fork', 'vfork'];

/** Hands on a log's calls, each with its thread. */
export class Threads {
  /** A thread died within a fork, so it may have had a child that the log has not named yet. */
  mayHaveOrphans = false;
  private readonly log = new StraceLog((call) => this.add(call));
  private readonly living = new Map<number, Thread>();
  private readonly forks = new Map<number, Call>();
  /** A child's first calls may be printed before the fork that names it. They and all after them wait here for that. */
  private waiting: Call[] = [];
  private hasBegun = false;

  constructor(
    private readonly cwd: string,
    private readonly onCall: (call: Call, thread: Thread) => void,
  ) {}

  read(line: string): void {
    this.log.read(line);
  }

  /** Whether the log told of a command from its start to the end of its last process. */
  get isComplete(): boolean {
    return this.hasBegun && !this.living.size && !this.waiting.length;
  }

  private add(call: Call): void {
    const isFork = FORKS.includes(call.name);
    if (isFork && call.result) this.forks.set(parseInt(call.result), call);
    this.mayHaveOrphans ||= isFork ? !call.result && !call.error : FORKS.includes(call.interrupted ?? '');
    const mayRelease = isFork || call.name === EXIT || !this.waiting.length;
    this.waiting.push(call);
    if (!mayRelease) return;
    const stuck = this.waiting.findIndex((each) => !this.handOn(each));
    this.waiting = stuck < 0 ? [] : this.waiting.slice(stuck);
  }

  /** False if the call's thread is not yet known. */
  private handOn(call: Call): boolean {
    const { pid, name, result } = call;
    if (!this.living.has(pid)) {
      const isForking = [...this.log.unfinished.values()].some((it) => FORKS.includes(it.name));
      if (!this.forks.has(pid) && isForking) return false;
      this.begin(pid);
    }
    this.onCall(call, this.living.get(pid)!);
    if (name === EXIT) this.living.delete(pid);
    else if (result && this.forks.get(parseInt(result)) === call) this.begin(parseInt(result));
    return true;
  }

  private begin(pid: number): void {
    const fork = this.forks.get(pid);
    const { process = { cwd: this.cwd } } = (fork && this.living.get(fork.pid)) ?? {};
    this.living.set(pid, { process: fork?.text.includes('CLONE_FS') ? process : { ...process } });
    this.forks.delete(pid);
    this.hasBegun = true;
  }
}

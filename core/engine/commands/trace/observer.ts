import { resolve } from 'node:path';
import { toBytes, toText } from './byte-paths';
import { CONTAINER_DAEMON, Connections, SOCKET_CALLS } from './connections';
import { FileAccesses, absolute } from './file-accesses';
import { FILE_CALLS } from './file-calls';
import type { Observed, TraceOptions } from './observed';
import { EXIT, type Call } from './strace-log';
import { Summary, type Setting } from './summary';
import { FORKS, Threads, type Thread } from './threads';

const OTHER_FILE_SYSTEM = 'it changed its view of the file system, as a container does';
/** After one of these calls, the log no longer tells all. */
const BLIND_SPOTS = new Map([
  ['io_uring_setup', 'it used io_uring'],
  ['ptrace', 'it ran a debugger or a tracer'],
  ['open_by_handle_at', 'it opened a file by its handle'],
  ...['chroot', 'pivot_root', 'mount', 'move_mount', 'setns'].map((name) => [name, OTHER_FILE_SYSTEM] as const),
]);

export const OBSERVED_CALLS = [...FILE_CALLS.keys(), ...SOCKET_CALLS, ...FORKS, ...BLIND_SPOTS.keys()];

/** Reads one command's log as it comes, and sums it up. */
export class Observer {
  /** Takes the log's lines. */
  readonly threads: Threads;
  private readonly setting: Setting;
  private readonly files = new FileAccesses();
  private readonly connections = new Connections();
  private readonly out?: string;
  private unseen?: string;

  constructor({ cwd, own, out, text = '' }: TraceOptions) {
    this.out = out && toBytes(out);
    const [folder, ...folders] = [cwd, ...own].map((path) => toBytes(resolve(path)));
    // Date.now() rounds down, and a file that was made just before must not seem new.
    this.setting = { cwd: folder, own: folders, text, startedAt: Date.now() + 1 };
    this.threads = new Threads(this.files.tree.resolve(folder).entry.path, (call, thread) => this.add(call, thread));
  }

  async observed(): Promise<Observed> {
    this.files.finish();
    if (this.out) this.files.followLinksIn(this.out);
    const connections = this.connections.servers().map(toText).sort();
    let { unseen } = this;
    if (connections.some((server) => CONTAINER_DAEMON.test(server))) unseen ??= 'it used Docker or the like';
    if (!this.threads.isComplete) unseen ??= 'strace did not follow it to its end';
    return { ...(await new Summary(this.files, this.setting).make()), connections, ...(unseen && { unseen }) };
  }

  private add(call: Call, thread: Thread): void {
    const fileCall = FILE_CALLS.get(call.name);
    if (fileCall) this.files.add(call, fileCall, thread);
    else if (call.name === EXIT) this.files.end(thread);
    else if (SOCKET_CALLS.includes(call.name)) {
      this.connections.add(call, (path) => {
        const { entry } = this.files.tree.resolve(absolute(path, thread.process.cwd));
        if (call.name === 'bind' && call.result) entry.createNew();
        return entry.path;
      });
    } else if (call.result || call.name === 'ptrace') this.unseen ??= BLIND_SPOTS.get(call.name);
  }
}

// The processes that a command has started, as the system lists them.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

export interface Member {
  pid: number;
  name: string;
}

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

const numberIn = (text: string, field: string): number =>
  Number(new RegExp(`^${field}\\s+(\\d+)`, 'm').exec(text)?.[1] ?? 0);

interface Listed extends Member {
  session: number;
}

function listOnLinux(): Listed[] {
  return readdirSync('/proc').flatMap((pid) => {
    const [, name, state, session] =
      /^\d+ \((.*)\) (\S) \d+ \d+ (\d+) /s.exec(/^\d/.test(pid) ? textOf(`/proc/${pid}/stat`) : '') ?? [];
    // A zombie does nothing, and a container's first process may never collect it.
    return name === undefined || state === 'Z' ? [] : { pid: Number(pid), name, session: Number(session) };
  });
}

/** Here the process group stands in for the session. */
function listByPs(): Listed[] {
  const { stdout } = spawnSync('ps', ['-axo', 'pid=,pgid=,stat=,comm='], { encoding: 'utf8' });
  return [...(stdout ?? '').matchAll(/^ *(\d+) +(\d+) +[^Z]\S* +(.*)$/gm)].map(([, pid, group, name]) => ({
    pid: Number(pid),
    name,
    session: Number(group),
  }));
}

const listAll = process.platform === 'linux' ? listOnLinux : listByPs;

/** The living processes of a leader's session, and the daemons that left it but that a tracer in it still follows. */
export function membersOf(leader: number): Member[] {
  const all = listAll();
  const own = all.filter(({ session }) => session === leader);
  const tracers = own.flatMap(({ pid, name }) => (name === 'strace' ? pid : []));
  if (!tracers.length) return own;
  const isFollowed = ({ pid }: Member): boolean =>
    tracers.includes(numberIn(textOf(`/proc/${pid}/status`), 'TracerPid:'));
  return all.filter((each) => own.includes(each) || isFollowed(each));
}

/** How many processes the system has killed for lack of memory since it started. */
export const memoryKills = (): number => numberIn(textOf('/proc/vmstat'), 'oom_kill');

const SAMPLE_MS = 250;
const peaks = new Map<number, number>();
/** Those that were there at the last sample. Many brief commands are not worth a look at every process. */
let lasting: number[] = [];
let sampler: NodeJS.Timeout | undefined;

function sample(): void {
  const isWorthIt = peaks.size === 1 || lasting.some((leader) => peaks.has(leader));
  lasting = [...peaks.keys()];
  if (!isWorthIt) return;
  const sums = new Map<number, number>();
  for (const { pid, session } of listOnLinux().filter((each) => peaks.has(each.session))) {
    const status = textOf(`/proc/${pid}/status`);
    sums.set(session, (sums.get(session) ?? 0) + numberIn(status, 'VmRSS:'));
    peaks.set(session, Math.max(peaks.get(session)!, sums.get(session)!, numberIn(status, 'VmHWM:')));
  }
}

/** Samples a session's memory. The function that it returns stops that, and gives the peak in bytes, if one was seen. */
export function watchMemory(leader: number): () => number | undefined {
  peaks.set(leader, 0);
  if (process.platform === 'linux') sampler ??= setInterval(sample, SAMPLE_MS).unref();
  return () => {
    const kibibytes = peaks.get(leader);
    peaks.delete(leader);
    lasting = lasting.filter((each) => each !== leader);
    if (!peaks.size) sampler = void clearInterval(sampler);
    return kibibytes ? kibibytes * 1024 : undefined;
  };
}

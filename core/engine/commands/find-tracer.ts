import { dirname, join } from 'node:path';

import { messageOf } from '../../base/errors';
import { fromCondaForge, installWhole } from '../../base/install';
import { builtFile, userCache } from '../../base/paths';
import { isProgram, onPath } from '../../base/programs';
import { runProgram } from './exec';
import type { Tracer } from './trace/tracer';

const PROBE_MS = 30_000;
const INSTALL_MS = 120_000;

type Found = Tracer | { unavailable: string };
type Note = (text: string) => void;

const lastLine = (error: unknown): string => messageOf(error).trim().split('\n').at(-1)!;

async function locate(env: NodeJS.ProcessEnv, note?: Note): Promise<string> {
  const cached = join(userCache(env), 'strace');
  const found =
    onPath('strace', env) ?? [join(builtFile('index.js'), '../../.tools/bin/strace'), cached].find(isProgram);
  if (found) return found;
  const micromamba = !env.CROSSWIND_NO_INSTALL && onPath('micromamba', env);
  if (!micromamba) throw new Error('strace is not installed');
  note?.(`Installing strace from conda-forge into ${dirname(cached)}. This happens once.`);
  const order = { micromamba, name: 'strace', program: 'strace', env, signal: AbortSignal.timeout(INSTALL_MS) };
  return installWhole(cached, (folder) => fromCondaForge(order, folder)).catch((error: unknown) => {
    throw new Error(`strace is not installed, and installing it failed (${lastLine(error)})`);
  });
}

/** A container or a hardened kernel may forbid ptrace, and an old strace lacks options. Only a trial tells. */
async function probe(tracer: Tracer, env: NodeJS.ProcessEnv): Promise<void> {
  const { tail, observed } = await runProgram(
    { signal: AbortSignal.timeout(PROBE_MS), print: () => undefined },
    {
      words: ['/bin/sh', '-c', '! test -e probe'],
      cwd: dirname(builtFile('index.js')),
      env,
      watch: { tracer, own: [] },
    },
  );
  const { reads, unseen } = await observed!;
  if (!unseen && reads.some(({ path }) => path.endsWith('/probe'))) return;
  throw new Error(`${tracer.strace} can't watch commands here (${tail.trim().split('\n')[0] || 'it saw nothing'})`);
}

/** strace from PATH, .tools/bin, our cache or conda-forge, in that order, if it works here. Else a clause that says why not. */
export async function searchForTracer(env: NodeJS.ProcessEnv, note?: Note): Promise<Found> {
  if (process.platform !== 'linux') return { unavailable: 'commands can be watched only on Linux' };
  try {
    const tracer = { strace: await locate(env, note) };
    await probe(tracer, env);
    return tracer;
  } catch (error) {
    return { unavailable: lastLine(error) };
  }
}

let found: Promise<Found> | undefined;

/** Searches once in a process. It never rejects. */
export const findTracer = (note?: Note): Promise<Found> => (found ??= searchForTracer(process.env, note));

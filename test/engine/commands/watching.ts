import { relative } from 'node:path';
import { runProgram } from '../../../core/engine/commands/exec';
import { IdleLeaders } from '../../../core/engine/commands/leader';
import { findTracer } from '../../../core/engine/commands/find-tracer';
import { type Listing, type Observed, type Read, type Write } from '../../../core/engine/commands/trace';
import { scratch } from '../../support/folders';

// As in a run, most commands follow others in the same shell.
const over = new AbortController();
const idle = new IdleLeaders(over.signal);
afterAll(() => over.abort());

export async function start(words: string[], cwd: string, variables: NodeJS.ProcessEnv = {}, owner = {}) {
  const [OUT, TMPDIR] = [scratch(), scratch()];
  const tracer = await findTracer();
  if ('unavailable' in tracer) throw new Error(tracer.unavailable);
  const env = { PATH: '/usr/bin:/bin', HOME: process.env.HOME, OUT, TMPDIR, ...variables };
  const watch = { tracer, idle, own: [OUT, TMPDIR, variables.IN ?? []].flat() };
  const ended = await runProgram(
    { signal: new AbortController().signal, print() {}, ...owner },
    { words, cwd, env, watch },
  );
  return { ...ended, observed: await ended.observed! };
}

/** With paths from `cwd`, and a slash after one that counts only for its existence. */
export function briefly({ reads, listings, writes, ...rest }: Observed, cwd: string) {
  const from = ({ path }: Read | Listing | Write) => relative(cwd, path) || '.';
  return {
    reads: reads.map((read) => from(read) + (read.kind === 'existence' ? '/' : '')),
    listings: Object.fromEntries(listings.map((listing) => [from(listing), listing.only ?? 'all'])),
    writes: Object.fromEntries(writes.map((write) => [from(write), write.how])),
    ...rest,
  };
}

/** Runs a script that must succeed. */
export async function watch(script: string, cwd: string, variables?: NodeJS.ProcessEnv) {
  const { status, tail, observed } = await start(['bash', '-euo', 'pipefail', '-c', script], cwd, variables);
  if (status !== 0) throw new Error(`Status ${status}: ${tail}`);
  return { ...briefly(observed, cwd), whole: observed };
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { relative } from 'node:path';
import {
  findTracer,
  type Listing,
  type Observed,
  type Read,
  type Tracer,
  type Write,
} from '../../../core/engine/commands/trace';
import { scratch } from '../../support/folders';

export async function start(argv: string[], cwd: string, variables: NodeJS.ProcessEnv = {}) {
  const [OUT, TMPDIR] = [scratch(), scratch()];
  const tracer = await findTracer();
  if ('unavailable' in tracer) throw new Error(tracer.unavailable);
  const traced = (tracer satisfies Tracer).wrap(argv, { cwd, own: [OUT, TMPDIR, variables.IN ?? []].flat() });
  const env = { PATH: '/usr/bin:/bin', HOME: process.env.HOME, OUT, TMPDIR, ...variables };
  const child = spawn(traced.argv[0], traced.argv.slice(1), {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (output[name] += chunk));
  return { child, output, exited: once(child, 'exit'), closed: once(child, 'close'), observed: traced.observed };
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
  const { closed, output, observed } = await start(['bash', '-euo', 'pipefail', '-c', script], cwd, variables);
  const [status] = await closed;
  const whole = await observed();
  if (status !== 0) throw new Error(`Status ${status}: ${output.stderr}`);
  return { ...briefly(whole, cwd), whole };
}

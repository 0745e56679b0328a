import { counted } from '../../core/base/wording';
import type { ResolvedRun } from '../../core/engine/pipelines/resolve-run';
import type { CacheStatus } from '../../core/engine/pipelines/status';
import type { Invocation } from '../cli/action';
import { printable, warn } from '../cli/output';
import { table } from '../cli/table';
import { sightingText } from '../runs/texts';
import { statusHere } from './pipelines';

function describe(steps: CacheStatus[]): string {
  const count = (wanted: CacheStatus['state']): number => steps.filter(({ state }) => state === wanted).length;
  const their = count('unknown') > 1 ? 'they need' : 'it needs';
  const maybe = count('unknown') ? `, and ${count('unknown')} more may, if what ${their} changes` : '';
  const verdict =
    count('stale') + count('unknown') ? `${counted(count('stale'), 'step')} would run${maybe}.` : 'Nothing would run.';
  const rows = steps.map(({ step, state, why }) => [step, state, state === 'cached' ? '' : printable(why)]);
  const seen = steps.flatMap(({ step, seen }) => (seen ? [[step, printable(sightingText(seen))]] : []));
  return [table(rows, ['Step', 'State', 'Why']), seen.length > 0 && table(seen, ['Step', 'When it last ran']), verdict]
    .filter(Boolean)
    .join('\n\n');
}

/** Says what a run would do, from this machine's files and with no server. */
export async function printDryRun(cli: Invocation, run: ResolvedRun): Promise<void> {
  const found = await statusHere(cli, run);
  const warnings = found.flatMap((step) => step.warnings);
  const wouldRun = ({ parts }: CacheStatus): string[] =>
    parts.flatMap(({ label, state }) => (state === 'stale' || state === 'failed' ? label : []));
  const steps = found.map((status) => ({
    step: status.step,
    state: status.state,
    why: status.why,
    seen: status.seen,
    stale: wouldRun(status),
  }));
  cli.print({ steps, warnings }, () => describe(found));
  warnings.forEach(warn);
}

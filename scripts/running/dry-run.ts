import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { counted } from '../../core/base/wording';
import { dryRun, type Forecast } from '../../core/engine/pipelines/dry-run';
import { optionsSet } from '../../core/engine/pipelines/policy';
import type { ResolvedPipeline } from '../../core/engine/pipelines/resolve-pipeline';
import { openWorkspace } from '../../core/engine/workspace/open';
import { stepsToRun } from '../../workflows/graph';
import type { Invocation } from '../cli/action';
import { printable, warn } from '../cli/output';
import { table } from '../cli/table';

function describe(steps: Forecast[]): string {
  const count = (wanted: Forecast['state']): number => steps.filter(({ state }) => state === wanted).length;
  const their = count('unknown') > 1 ? 'they need' : 'it needs';
  const maybe = count('unknown') ? `, and ${count('unknown')} more may, if what ${their} changes` : '';
  const verdict =
    count('cached') === steps.length ? 'Nothing would run.' : `${counted(count('stale'), 'step')} would run${maybe}.`;
  const rows = steps.map(({ step, state, why }) => [step, state, state === 'cached' ? '' : printable(why)]);
  return `${table(rows, ['Step', 'State', 'Why'])}\n\n${verdict}`;
}

/** Says what a run would do, from this machine's files and with no server. It creates no workspace. */
export async function printDryRun(cli: Invocation, pipeline: ResolvedPipeline): Promise<void> {
  const existing = await cli.existingWorkspace();
  const temporary = existing ? '' : await mkdtemp(join(tmpdir(), 'crosswind-'));
  try {
    const workspace = existing ?? (await openWorkspace(temporary, await cli.storage()));
    const nodes = stepsToRun(pipeline.nodes, pipeline.policy.until, optionsSet(pipeline.options));
    const found = await dryRun(pipeline, nodes, { workspace, resources: await cli.resources(), signal: cli.signal });
    const steps = pipeline.nodes.flatMap((node) => found.filter(({ step }) => step === node.step));
    pipeline.warnings.forEach(warn);
    cli.print({ steps }, () => describe(steps));
  } finally {
    if (temporary) await rm(temporary, { recursive: true, force: true });
  }
}

// Lends one part's folders and variables, as its command would get them, and keeps nothing that is done there.
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import { someOf } from '../../base/wording';
import { resultOf } from '../parts/decide';
import { PartFolders, tidyUp } from '../parts/folders';
import type { Job } from '../parts/part';
import type { PartHost, PartRun } from '../parts/run';
import { PartScheduler } from '../parts/scheduler';
import { variablesOf } from '../parts/variables';
import type { Failure } from '../runs/part-records';
import { copyOut } from '../store/copy-out';
import type { ResolvedRun } from './resolve-run';
import { type Base, dryHostOf, includedEnds } from './status';

export interface OpenPart {
  label: string;
  /** The graph's folder, where commands run. */
  folder: string;
  env: NodeJS.ProcessEnv;
  command?: string;
  /** If its last attempt failed. `$OUT` then has a copy of what that left. */
  failure?: Pick<Failure, 'message'> & { files: number };
  /** The earlier steps that a run would build again. `$IN` has their last results. */
  stale: string[];
}

interface Found {
  run: PartRun;
  job: Job;
  failure?: Failure;
}

async function findPart(
  resolved: ResolvedRun,
  base: Base,
  step: string,
  wanted?: string,
): Promise<Found & { stale: string[] }> {
  const [found, stale] = [new Map<string, Found>(), new Set<string>()];
  const standIn: PartHost['standIn'] = async (run, job, record, isStale) => {
    if (job.step === step) found.set(job.label, { run, job, failure: record.failure });
    const build = isStale && record.builds.find(({ scope }) => scope === job.scope);
    const result = build && (await resultOf(run, build.result));
    if (result && job.step !== step) stale.add(job.step);
    return result ? { state: 'cached', result } : undefined;
  };
  const host = { ...(await dryHostOf(resolved, base)), standIn };
  const steps = resolved.graph.nodes.flatMap((node) => (node.activity ? [] : node.step));
  const all = await PartScheduler.run(host, { steps, session: 'none', ...(await includedEnds(resolved, host)) });
  const { outcomes, obstacle } = await all.find((each) => each.step === step)!.ended;

  const labels = outcomes.map(({ label }) => label);
  const label = wanted ?? (labels.length === 1 ? labels[0] : labels.find((each) => found.get(each)?.failure));
  const part = found.get(label ?? '');
  if (part) return { ...part, stale: [...stale] };
  if (labels.length && label === undefined)
    throw new InputError(`${step} has the parts ${someOf(labels)}.`, `Name one, as in ${step}:${labels[0]}.`);
  if (labels.length && !labels.includes(label!))
    throw new InputError(`${step} has no part ${label}.`, nearestOf(label!, labels, 'parts'));
  const { why = 'it has no parts' } = outcomes.find((outcome) => outcome.label === label) ?? obstacle ?? {};
  throw new InputError(`What ${step} needs is not there yet: ${why}.`, 'Run the pipeline first.');
}

/** @param label Default: the step's only part, or the first that failed. */
export async function withPart<T>(
  resolved: ResolvedRun,
  base: Base,
  { step, label }: { step: string; label?: string },
  use: (part: OpenPart) => Promise<T>,
): Promise<T> {
  const spec = resolved.graph.steps.find((each) => each.step === step);
  if (!spec) throw new InputError(`${step} is no step of a graph file, so it has no shell.`, '');
  const { run, job, failure, stale } = await findPart(resolved, base, step, label);
  const left = (failure?.result && (await resultOf(run, failure.result))?.files) ?? [];
  const folders = new PartFolders(run, spec);
  return folders
    .lend(job, base.signal, async (paths) => {
      await copyOut(run.workspace, Object.fromEntries(left.map((file) => [file.name, file])), paths.out, base.signal);
      const env = variablesOf(spec, run.graph, Math.min(spec.cpus ?? 1, base.resources.threads), paths, job);
      const failed = failure && { message: failure.message, files: left.length };
      return use({ label: job.label, folder: run.folder, env, command: spec.run, failure: failed, stale });
    })
    .finally(() => tidyUp(run));
}

// Takes over a part's result from a release that kept no records of parts.
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { copyFile, link } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../base/json';
import type { StepSpec } from '../graph-files/graph-file';
import type { Build, Facts, PartRecord, Seen } from '../runs/part-records';
import type { Handover } from '../steps/handover';
import type { Ref, Result } from '../store/workspace';
import { SCRIPT } from './edits';
import { refOf } from './decide';
import { digestIn, statsOf } from './file-state';
import { inBrief } from './inputs';
import { digestOfHandover } from './needs';
import { keepOutput, settleOutput } from './output';
import type { Job } from './part';
import type { PartRun } from './run';

const withoutModes = (facts: Facts): Facts =>
  Object.fromEntries(Object.entries(facts).map(([name, fact]) => [name, digestIn(fact)]));

/** Whether 0.3.0 would have given the part this key today. */
function hasKey(key: Record<string, unknown>, spec: StepSpec, job: Job): boolean {
  const { command, module, params, inputs, needs, item, run } = key;
  const given = job.needs();
  const isNeed = (digest: unknown, handover: Handover): boolean => {
    const { value } = handover;
    const withNulls =
      isRecord(value) && Object.fromEntries(Object.entries(value).map(([label, each]) => [label, each ?? null]));
    return [handover.made, value, withNulls].some((made) => digestOfHandover({ ...handover, made }) === digest);
  };
  const own = job.item && 'files' in job.item ? digestIn(Object.values(job.item.files)[0]) : undefined;
  return (
    run === undefined &&
    command === spec.run &&
    isDeepStrictEqual(
      [module, params, inputs],
      [job.key.code, job.key.params, inBrief(withoutModes(job.shared), spec.inputs.join(' or '))],
    ) &&
    (job.task === undefined
      ? item === own
      : Array.isArray(item) && job.key.item?.planned === digestOfHandover({ files: {}, made: item })) &&
    isDeepStrictEqual(Object.keys(needs as object).sort(), Object.keys(given).sort()) &&
    Object.entries(given).every(([step, handover]) => isNeed((needs as Record<string, unknown>)[step], handover))
  );
}

/** The same files as a result of today's form, which knows their modes. */
export function convert(run: PartRun, job: Job, { files, made }: Result): Promise<Ref> {
  const { workspace } = run;
  return workspace.withScratch(async (scratch) => {
    const out = join(scratch, 'out');
    mkdirSync(out);
    await workspace.withFiles(files, async (paths) => {
      for (const [at, { name }] of files.entries()) {
        mkdirSync(dirname(join(out, name)), { recursive: true });
        await link(paths[at], join(out, name)).catch(() => copyFile(paths[at], join(out, name)));
      }
    });
    const { modes } = await settleOutput(out, job.step);
    return (
      await keepOutput(workspace, refOf(run, job, '', randomUUID()), run, out, { value: made ?? undefined, modes })
    ).ref;
  });
}

export const buildOf = (
  { asOf }: PartRun,
  { scope, key, digest, follows }: Job,
): Omit<Build, 'seen' | 'result' | 'kind'> => {
  return { scope, key, digest, asOf, run: '', follows: follows.stamp };
};

/** What the last run of an earlier release used counts as applied. Nothing is known of what it read, but for when it ran. */
export async function inherited(
  run: PartRun,
  spec: StepSpec,
  job: Job,
  { released }: PartRecord,
): Promise<Build | undefined> {
  const result =
    released &&
    hasKey(released.key, spec, job) &&
    (await run.workspace.find({ ...released.result, workspace: run.workspace.id }));
  if (!result) return undefined;
  const now = await run.seen.assumed();
  const declared = (name: string): boolean =>
    Object.hasOwn(job.shared, name) || Object.hasOwn(job.key.code ?? {}, name);
  // What else changed while that run was under way was most likely its own doing.
  const isNewer = (name: string): boolean =>
    (statsOf(run.files.pathOf(name))?.mtimeMs ?? 0) > (SCRIPT.test(name) ? released.startedAt : released.endedAt);
  const files = Object.fromEntries(
    Object.entries(now.files).map(([name, fact]) => [name, isNewer(name) && !declared(name) ? 'older' : fact]),
  );
  const seen: Seen = { ...now, files };
  const stored = run.worker
    ? { seen: await run.seen.store(seen, run), result: await convert(run, job, result) }
    : { seen, result: result.ref };
  return { ...buildOf(run, job), ...stored, kind: 'effect', isInherited: true };
}

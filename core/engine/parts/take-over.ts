// Takes a part as up to date without running it: on `--touch`, and from a release that kept no records of parts.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { copyFile, link } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../base/errors';
import { isRecord } from '../../base/json';
import type { StepSpec } from '../graph-files/graph-file';
import type { Build, Facts, PartRecord, Seen } from '../runs/part-records';
import type { Handover } from '../steps/handover';
import type { Ref, Result } from '../store/workspace';
import { SCRIPT } from './assumed';
import { refOf, resultOf } from './decide';
import { digestIn, statsOf } from './file-state';
import { inBrief } from './inputs';
import { digestOfHandover } from './needs';
import { keepOutput, settleOutput } from './output';
import type { Job } from './part';
import type { PartRun } from './run';
import { nearestIn } from './scope';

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
function convert(run: PartRun, job: Job, { files, made }: Result): Promise<Ref> {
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

const buildOf = ({ asOf }: PartRun, { scope, key, digest, follows }: Job): Omit<Build, 'seen' | 'result' | 'kind'> => {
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

/** Its last result under today's key. One that was never built gets an empty result. */
export async function touched(run: PartRun, spec: StepSpec, job: Job, record: PartRecord): Promise<Build> {
  const last = nearestIn(record.builds, job.scope, ({ key }) =>
    (['item', 'own', 'inputs', 'needs'] as const).every((field) => isDeepStrictEqual(key[field], job.key[field])),
  );
  if (spec.approve && !isDeepStrictEqual(last?.key.needs, job.key.needs))
    throw new InputError(
      `${spec.step} can't be taken as up to date, since nobody has approved what it would get.`,
      'Run it without --touch.',
    );
  const seen = await run.seen.store(
    (last && (await run.seen.check(last.seen, spec))?.now) ?? (await run.seen.assumed()),
    run,
  );
  const created = last?.created?.filter((name) => existsSync(run.files.pathOf(name)));
  if (last && (await resultOf(run, last.result)))
    return { ...last, ...buildOf(run, job), seen, created, isUnsettled: undefined };
  const old = record.released && (await run.workspace.find(record.released.result));
  if (!old && (record.builds.length || spec.publish !== undefined))
    throw new InputError(
      `${spec.step} can't be taken as up to date, since there are no files of it to keep.`,
      'Run it without --touch.',
    );
  const result = await convert(run, job, old ?? { ref: refOf(run, job, ''), files: [], made: null, digest: '' });
  return { ...buildOf(run, job), seen, result, kind: 'effect', isInherited: true };
}

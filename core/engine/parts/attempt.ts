// Runs a part once, and works out what it did.
import { randomUUID } from 'node:crypto';

import { messageOf } from '../../base/errors';
import type { Usage } from '../commands/process-group';
import type { Observed } from '../commands/trace';
import type { StepSpec } from '../graph-files/graph-file';
import type { Build, PartRecord, Seen } from '../runs/part-records';
import { filesUnder } from '../store/files-under';
import { isUrl } from '../store/pattern';
import type { Ref } from '../store/workspace';
import type { Body, Work } from './body';
import { type Behaviour, kindOf } from './classify';
import { refOf, runsEachTime, type Stale } from './decide';
import { nextTickIn } from './disk-clock';
import { changedUnderway, statsOf } from './file-state';
import { keepOutput, settleOutput, shelfOf } from './output';
import type { Job, PartResult } from './part';
import { applicationOf } from './remember';
import type { PartRun } from './run';
import { digestOfSeen, type Reading } from './seen';
import { isNamedIn } from './shapes';
import { refuseUnlistedParams } from './variables';

/** How often a run goes back for a file that no step declares. One that never stays still, such as a log, must not fail it. */
export const MOST_ROUNDS_UNDECLARED = 2;
export const MOST_NAMED = 20;
const MOST_CREATED = 10_000;

/** The part itself failed, and not the worker or the workspace around it. */
export class PartFailure extends Error {
  constructor(cause: unknown) {
    super(messageOf(cause), { cause });
  }
}

export interface Attempted extends Usage {
  build: Build;
  result: PartResult;
  last?: PartRecord['last'];
  isWatched: boolean;
  /** Why it serves no later run. */
  unsettled?: string;

  /** What could not be seen of it. */
  unseen?: string;
}

/** The first of these files that no longer holds what the part's key says. */
export async function firstChanged(
  { files }: PartRun,
  declared: Job['own'],
  except: readonly string[] = [],
): Promise<string | undefined> {
  for (const [name, fact] of Object.entries(declared))
    if (!isUrl(name) && !except.includes(name) && (await files.factOf(files.pathOf(name))) !== fact.split(' -> ')[0])
      return name;
  return undefined;
}

export const ownFilesOf = ({ own, item }: Job): Job['own'] =>
  item && 'files' in item ? { ...own, ...item.files } : own;

/** Runs the work, and finds what it read and wrote by watching it, or else by looking at the graph's folder before and after. */
async function observe(
  run: PartRun,
  spec: StepSpec,
  body: Body,
  work: Work,
  earlier?: Seen,
): Promise<Reading & Awaited<ReturnType<Body['run']>>> {
  const { seen, files } = run;
  const [startedAt, own] = [await nextTickIn(work.paths.out), ownFilesOf(work.job)];
  const assumed = body.sight === 'assumed' ? await seen.assumed() : undefined;
  if (assumed) await refuseUnlistedParams(run, spec, assumed, {});
  const before = assumed && (await seen.survey.now());
  const worked = await body.run(work).catch(async (error: unknown) => {
    if (before) await seen.survey.attribute(before, await seen.survey.now(), spec).catch(() => undefined);
    files.forget();
    const { observed } = error as { observed?: Observed };
    if (observed)
      await seen
        .read(observed, [], startedAt)
        .then((reading) => seen.writes.note(work.job, reading))
        .catch(() => undefined);
    throw new PartFailure(error);
  });
  // An effect is recorded before another starts, so that a kill repeats few. A large copy must be given back first too.
  const { writes, connections } = worked.observed ?? {};
  if (writes?.length === 0 && connections?.length === 0 && !work.paths.isReused) work.leave?.();
  let reading: Reading = { seen: seen.nothing(), wrote: [], created: [] };
  if (worked.observed) reading = await seen.read(worked.observed, [own, work.job.shared], startedAt, earlier);
  else if (before) {
    const after = await seen.survey.now();
    const wrote = await seen.survey.attribute(before, after, spec);
    reading = {
      seen: assumed,
      wrote,
      created: await seen.survey.remadeSince(startedAt, after, wrote),
      changed: await seen.survey.editedIn(after, files.exclusionOf(spec, run.graph.params)),
    };
  }
  if (worked.observed?.unseen) reading = await seen.withAssumed(reading, startedAt);
  reading.onlyMakesFiles &&= !spec.effect && !reading.seen.isAssumed;
  if (worked.observed) await seen.writes.note(work.job, reading);
  // A server may have changed files too.
  if (reading.wrote.length || !worked.observed || worked.observed.connections.length)
    files.forget(reading.wrote.map((name) => files.pathOf(name)));
  // Of the inputs that all parts share, a watched part need only mind those that it read.
  const declared = worked.observed ? own : { ...work.job.shared, ...own };
  reading.changed ??= await firstChanged(
    run,
    declared,
    worked.observed ? reading.wrote.map((name) => files.nameOf(files.pathOf(name))) : [],
  );
  return { ...worked, ...reading };
}

export async function attemptPart(
  run: PartRun,
  spec: StepSpec,
  body: Body,
  work: Work,
  record: PartRecord,
  { seen: earlier, echo }: Stale,
): Promise<Attempted> {
  const { job, paths } = work;
  const { value, observed, cpuSeconds, peakMemory, ...reading } = await observe(run, spec, body, work, earlier);
  const { modes, count } = await settleOutput(paths.out, spec.step).catch((error: unknown) =>
    Promise.reject(new PartFailure(error)),
  );
  const behaviour: Behaviour = {
    ...reading,
    connected: observed?.connections ?? [],
    isEmpty: !count && (value ?? undefined) === undefined,
  };
  await refuseUnlistedParams(run, spec, reading.seen, job.shared);
  const kind = kindOf(run.graph, spec, job, observed?.unseen ? 'assumed' : body.sight, behaviour);
  const changed = reading.changed ?? (kind === 'pure' ? reading.inDoubt : undefined);
  if (changed !== undefined && kind === 'pure') {
    const isDeclared = [job.shared, ownFilesOf(job)].some((facts) => Object.hasOwn(facts, changed));
    if (isDeclared || run.worker!.round < MOST_ROUNDS_UNDECLARED) throw changedUnderway(changed, spec.step);
  }
  const { seen } = reading;
  const [seenDigest, isForced] = [digestOfSeen(seen), isNamedIn(run.record.force, job)];
  const isReusable = kind === 'pure' && changed === undefined && spec.cache !== false;
  const ref = refOf(run, job, seenDigest, isReusable ? undefined : randomUUID());
  if (isReusable && isForced) await run.workspace.forget(ref);
  const result = await keepOutput(run.workspace, ref, work, paths.out, { value: value ?? undefined, modes });
  const isNews =
    isForced || behaviour.isEmpty || changed !== undefined || Boolean(reading.hasConsumed && !runsEachTime(spec, kind));
  // One that finds nothing to do, as with `create table if not exists`, or only puts its files back, gives those that follow it no cause to run.
  const isIdle = echo && reading.onlyMakesFiles && (echo === 'replaced' ? !reading.hasConsumed : !reading.wrote.length);
  const applied = kind === 'pure' ? undefined : applicationOf(record, job, seenDigest, isNews);
  const last =
    applied && isIdle && changed === undefined && record.last ? { ...applied, stamp: record.last.stamp } : applied;
  // Unwatched, a file that it made before and now left alone is still its own.
  const before = reading.seen.isAssumed ? record.builds.flatMap((build) => build.created ?? []) : [];
  const created = [...new Set([...reading.created, ...before.filter((name) => statsOf(run.files.pathOf(name)))])];
  const some = (list: string[], most: number): string[] | undefined => (list.length ? list.slice(0, most) : undefined);
  const build: Build = {
    scope: job.scope,
    key: job.key,
    digest: job.digest,
    run: run.records.id,
    asOf: run.asOf,
    kind,
    result: result.ref,
    seen: await run.seen.store(seen, work),
    isUnsettled: changed === undefined ? undefined : true,
    ...(last && { follows: job.follows.stamp, stamp: last.stamp, created: some(created, MOST_CREATED) }),
    wrote: some(reading.wrote, MOST_NAMED),
    inDoubt: reading.inDoubt,
    rewritten: some(reading.rewritten ?? [], MOST_CREATED),
    removed: some(reading.removed ?? [], MOST_CREATED),
    connected: some(
      behaviour.connected.map((server) => run.masker.mask(server)),
      MOST_NAMED,
    ),
  };
  return {
    build,
    result,
    last,
    isWatched: Boolean(observed && !seen.isAssumed),
    unsettled: changed,

    unseen: observed?.unseen,
    cpuSeconds,
    peakMemory,
  };
}

/** Keeps what a failed part left in `$OUT`, for a look. */
export async function keepRemains(run: PartRun, work: Work): Promise<Ref | undefined> {
  const { job, paths } = work;
  if (!(await filesUnder(paths.out)).length) return undefined;
  const { modes } = await settleOutput(paths.out, job.step);
  const ref = run.workspace.refFor(shelfOf(run.pipeline, job.step), 0, ['failed', randomUUID()]);
  return (await keepOutput(run.workspace, ref, work, paths.out, { modes })).ref;
}

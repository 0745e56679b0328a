// Decides whether a part must run. It changes nothing.
import { InputError } from '../../base/errors';
import { someOf } from '../../base/wording';
import type { StepSpec } from '../graph-files/graph-file';
import { partName } from '../graph/labels';
import { isLater } from '../publishing/destination';
import { appliedIn, type Build, type Failure, type PartRecord, type Seen } from '../runs/part-records';
import { digestOfJson } from '../store/digest';
import type { Ref } from '../store/workspace';
import { changesOfKey, changesOfSeen } from './changes';
import { statsOf } from './file-state';
import { shelfOf } from './output';
import { type Job, type Made, type PartResult, partResultOf } from './part';
import type { PartRun } from './run';
import { isNamedIn } from './shapes';

export const REASONS_NAMED = 5;
/** Raise it whenever the same key would give a command other files or variables. */
const VERSION = 1;

export type Decision = { is: 'done'; build: Build; result: PartResult } | { is: 'failed'; failure: Failure } | Stale;

export interface Stale {
  is: 'stale';
  why: string;
  /** What it last read, as that is now. */
  seen?: Seen;
  /** Its command and all that it read are as when it was seen to be pure. */
  isPure?: boolean;
  /** Set if nothing is amiss but files that steps write: some that it read, or only its own, which were replaced. */
  echo?: 'read' | 'replaced';
  question?: InputError;
}

export const runsEachTime = ({ cache, effect }: StepSpec, kind: Build['kind']): boolean =>
  cache === false || (kind === 'source' && cache !== true && effect === undefined);

/** Where a pure part's result is, by all that it depends on. An effect's is made unique, so that nothing else finds it. */
export function refOf(
  { workspace, pipeline }: PartRun,
  { step, digest }: Job,
  seenDigest: string,
  unique?: string,
): Ref {
  return workspace.refFor(shelfOf(pipeline, step), VERSION, [digest, seenDigest, unique ?? null]);
}

export async function resultOf({ workspace }: PartRun, ref: Ref): Promise<PartResult | undefined> {
  const result = await workspace.find<Made>({ ...ref, workspace: workspace.id });
  return result && partResultOf(result);
}

/** Why a build doesn't serve, apart from its kind. `undeclared` is set if only files that it is assumed to read have changed. */
async function objectionsTo(
  run: PartRun,
  spec: StepSpec,
  job: Job,
  build: Build,
): Promise<{ reasons: string[]; undeclared?: string[] } & Pick<Stale, 'seen' | 'echo'>> {
  const check = await run.seen.check(build.seen, spec);
  const reasons = build.digest === job.digest ? [] : changesOfKey(build.key, job.key);
  if (!check) return { reasons: [...reasons, 'the list of what it read is not in the cache'] };
  if (build.isUnsettled) reasons.push('something that it read changed while it ran');
  if (build.kind !== 'pure' && build.follows !== job.follows.stamp)
    reasons.push('an effect that it follows was applied again');
  const gone = await run.seen.writes.lostAmong(build.created ?? [], build.asOf);
  const isOnlyUndeclared = !reasons.length && check.now.isAssumed && check.changed.length + gone.length > 0;
  const isEcho =
    !reasons.length &&
    gone.every((name) => statsOf(run.files.pathOf(name))) &&
    (await run.seen.survey.areAllWritten(check.changed));
  if (check.changed.length)
    reasons.push(...changesOfSeen((await run.seen.load(build.seen))!, check.now, check.changed));
  reasons.push(
    ...gone.map((name) => `${name}, which it made, ${statsOf(run.files.pathOf(name)) ? 'was replaced' : 'is gone'}`),
  );
  return {
    reasons: [...new Set(reasons)],
    seen: check.now,
    echo: isEcho ? (check.changed.length ? 'read' : 'replaced') : undefined,
    undeclared: isOnlyUndeclared ? [...check.changed, ...gone] : undefined,
  };
}

function questionOf({ step, place }: StepSpec, { label }: Job, build: Build, undeclared: string[]): InputError {
  const unseen = build.isInherited ? 'was last run by a release that did not watch it' : 'is not watched';
  return new InputError(
    `${someOf(undeclared, REASONS_NAMED)} changed, and ${partName(step, label)} ${unseen}, so Crosswind can't tell whether it reads that.`,
    `To run it again, give --force ${step}. If it is up to date, give --touch ${step}. List what it reads under \`inputs\`, and leave out what it doesn't with a glob such as '!*.md'.`,
    place,
  );
}

/** What is unclear about a query, and how to settle it. */
export function doubtOf(step: string, { connected = [], inDoubt }: Build): [problem: string, remedy: string] {
  if (inDoubt !== undefined)
    return [
      `${inDoubt} changed while ${step} had it open, and Crosswind can't see who wrote to it.`,
      'Give the step `cache: false` if it only reads that, or `cache: true` if it writes to it.',
    ];
  return [
    `${step} connects to ${someOf(connected, 3)}, and Crosswind can't see when a server's answer changes.`,
    'Give the step `cache: true` if it changes the server or its answer stays the same, or `cache: false` to run it, and the effects that follow it, every time.',
  ];
}

/** The effect that stands, if it is this very one. */
async function decideApplied(run: PartRun, spec: StepSpec, job: Job, build: Build): Promise<Decision> {
  const { reasons, seen, echo, undeclared } = await objectionsTo(run, spec, job, build);
  const result = (!reasons.length || undeclared) && (await resultOf(run, build.result));
  const stale = (why: string, question?: InputError): Decision => ({
    is: 'stale',
    why,
    seen,
    echo: reasons.length ? echo : undefined,
    question,
  });
  if (runsEachTime(spec, build.kind)) return stale('it is a source, so it runs every time');
  const mayDoHarm =
    spec.effect !== false &&
    (build.isInherited || spec.effect || (result && !result.files.length && result.value === undefined));
  if (reasons.length)
    return stale(
      someOf(reasons, REASONS_NAMED),
      undeclared && mayDoHarm ? questionOf(spec, job, build, undeclared) : undefined,
    );
  if (!result) return stale('its result is not in the cache');
  if (build.kind !== 'query' || spec.cache || spec.effect !== undefined) return { is: 'done', build, result };
  const why = build.inDoubt === undefined ? 'it asks a server' : `it may only read ${build.inDoubt}`;
  const question = new InputError(...doubtOf(spec.step, build), spec.place);
  return stale(`${why}, and needs \`cache: true\` or \`cache: false\``, question);
}

/** Any earlier result of a pure part that has this key, and read what the same paths hold now. */
async function findPure(run: PartRun, spec: StepSpec, job: Job, record: PartRecord): Promise<Decision | undefined> {
  const pure = record.builds.filter(({ kind }) => kind === 'pure');
  for (const build of pure.filter(({ digest, isUnsettled }) => digest === job.digest && !isUnsettled)) {
    const result =
      (await run.seen.check(build.seen, spec))?.changed.length === 0 && (await resultOf(run, build.result));
    if (result) return { is: 'done', build, result };
  }
  const tried = new Set<string>();
  for (const seen of [...pure.map((build) => build.seen), ...(record.earlier ?? [])]) {
    const check = await run.seen.check(seen, spec);
    if (!check || tried.has(check.digest)) continue;
    tried.add(check.digest);
    const result = await resultOf(run, refOf(run, job, check.digest));
    const { scope, key, digest } = job;
    if (result)
      return {
        is: 'done',
        result,
        build: { scope, key, digest, run: '', asOf: run.asOf, seen: check.now, result: result.ref, kind: 'pure' },
      };
  }
  return undefined;
}

export async function decide(run: PartRun, spec: StepSpec, job: Job, record: PartRecord): Promise<Decision> {
  const own = record.builds.find(({ scope }) => scope === job.scope);
  const isForced = isNamedIn(run.record.force, job);
  const isOurs = own?.run === run.records.id;
  if (own && (isOurs || (!isForced && isLater(own.asOf, run.asOf)))) {
    // An effect is applied once in a run, and never over a later run's.
    const isPure = own.kind === 'pure';
    const stands =
      !isPure ||
      (isOurs &&
        own.digest === job.digest &&
        (own.isUnsettled || (await run.seen.check(own.seen, spec))?.changed.length === 0));
    const result = stands && (await resultOf(run, own.result));
    if (result) return { is: 'done', build: own, result };
  }
  const { failure } = record;
  if (failure?.run === run.records.id && failure.isFinal && failure.digest === job.digest)
    return { is: 'failed', failure };
  if (isForced) return { is: 'stale', why: 'it is forced' };
  if (spec.cache === false) return { is: 'stale', why: 'it has `cache: false`' };

  const applied = appliedIn(record);
  const ofApplied = applied && (await decideApplied(run, spec, job, applied));
  if (ofApplied && (ofApplied.is === 'done' || (ofApplied.is === 'stale' && ofApplied.question))) return ofApplied;
  const found = !spec.effect && (await findPure(run, spec, job, record));
  if (found) return found;
  if (ofApplied) return ofApplied;

  const last = own ?? record.builds[0];
  if (!last) return { is: 'stale', why: 'it has not run before' };
  const { reasons, seen } = await objectionsTo(run, spec, job, last);
  const otherwise =
    last.kind !== 'pure'
      ? 'its last attempt did not finish'
      : spec.effect
        ? 'it now has `effect: true`'
        : 'its result is not in the cache';
  const programOf = ({ written, code, inputs }: Job['key']): string => digestOfJson([written, code, inputs]);
  const isPure =
    last.kind === 'pure' &&
    !spec.effect &&
    programOf(last.key) === programOf(job.key) &&
    (await run.seen.check(last.seen, spec))?.changed.length === 0;
  return { is: 'stale', why: someOf(reasons, REASONS_NAMED) || otherwise, seen, isPure };
}

// Whether a person has approved exactly the bytes that a part may read.
import type { StepSpec } from '../graph-files/graph-file';
import type { ApprovalRequest, Decision } from '../runs/approvals';
import type { Facts, PartRecord, Seen } from '../runs/part-records';
import { digestOfBytes, digestOfJson } from '../store/digest';
import { differences } from './assumed';
import { ownFilesOf } from './attempt';
import type { Body } from './body';
import { changesOfKey, ofFile } from './changes';
import { ABSENT } from './file-state';
import type { Job } from './part';
import type { PartRun } from './run';
import { digestOfSeen } from './seen';

const MOST_CHANGES = 50;
const MOST_REMEMBERED = 50;
/** These go on growing while a run waits. */
const LOG = /\.(log|out)$/;

type Approval = NonNullable<PartRecord['approved']>[number];

/** What is kept with an approval, to compare the next request with. */
interface Shown {
  key: Job['key'];
  files: Facts;
  summaries: Record<string, unknown>;
}

export type Permission = { approval: Approval } | { request: ApprovalRequest } | { refusal: string };

/** What it was last seen to read. If any of that has changed it may read more, so then all beside the graph is added. */
async function mayRead(
  run: PartRun,
  spec: StepSpec,
  body: Body,
  record: PartRecord,
): Promise<{ seen: Seen; isOfAllFiles?: true }> {
  if (body.sight === 'declared') return { seen: run.seen.nothing() };
  const last = record.builds.at(0);
  const check = last && (await run.seen.check(last.seen, spec));
  if (check && !check.now.isAssumed && !check.changed.length) return { seen: check.now };
  const known = check && !check.now.isAssumed ? check.now : run.seen.nothing();
  const beside = Object.entries(await run.seen.survey.now()).filter(
    ([name]) => !LOG.test(name) && !last?.wrote?.includes(name),
  );
  const all = { ...known, files: { ...Object.fromEntries(beside), ...known.files } };
  return { seen: (await run.seen.check(all, spec))!.now, isOfAllFiles: true };
}

/** Whether all that was approved is as it was. If that was the whole folder, a person has added nothing to it either. */
export async function stillHolds(run: PartRun, spec: StepSpec, { seen, isOfAllFiles }: Approval): Promise<boolean> {
  const check = await run.seen.check(seen, spec);
  if (check?.changed.length !== 0) return false;
  const added = Object.keys(isOfAllFiles ? await run.seen.survey.now() : {}).filter(
    (name) => !LOG.test(name) && !Object.hasOwn(check.now.files, name),
  );
  return run.seen.survey.areAllWritten(added);
}

function filesOf(job: Job, seen: Seen): Facts {
  const given = Object.entries(job.needs()).flatMap(([step, { files }]) =>
    Object.entries(files).map(
      ([name, file]) =>
        [
          `$IN/${step}/${name}`,
          typeof file === 'string' ? digestOfBytes(file) : `${file.digest} ${file.mode ?? ''}`,
        ] as const,
    ),
  );
  const read = Object.entries(seen.files).filter(([, fact]) => fact !== ABSENT);
  return { ...Object.fromEntries(given), ...job.shared, ...ownFilesOf(job), ...Object.fromEntries(read) };
}

/** @param summaries Of the steps that it needs. */
export async function permissionFor(
  run: PartRun,
  spec: StepSpec,
  body: Body,
  job: Job,
  record: PartRecord,
  { decisions, summaries }: { decisions: Decision[]; summaries: Record<string, unknown> },
): Promise<Permission> {
  for (const approval of (record.approved ?? []).filter(({ digest }) => digest === job.digest))
    if (await stillHolds(run, spec, approval)) return { approval };

  const { seen, isOfAllFiles } = await mayRead(run, spec, body, record);
  const [id, files] = [digestOfJson([job.step, job.digest, digestOfSeen(seen)]), filesOf(job, seen)];
  const decision = decisions.find(({ ids }) => ids.includes(id));
  if (decision?.isApproved === false)
    return {
      refusal: `It was rejected${decision.by ? ` by ${decision.by}` : ''}${decision.why ? `: ${decision.why}` : '.'}`,
    };
  if (decision) {
    const shown: Shown = { key: job.key, files, summaries };
    const { ref } = await run.workspace.publish(run.workspace.refFor('approved.files', 1, id), run, () =>
      Promise.resolve(shown),
    );
    return {
      approval: {
        digest: job.digest,
        seen: await run.seen.store(seen, run),
        files: ref,
        run: run.records.id,
        isOfAllFiles,
      },
    };
  }

  const last = record.approved?.[0] && (await run.workspace.find<Shown>(record.approved[0].files))?.made;
  // The first approval lists all beside the graph, and later ones only what the part reads.
  const names = differences(last?.files ?? {}, files).filter(
    (name) => Object.hasOwn(files, name) || name.startsWith('$IN/') || seen.files[name] === ABSENT,
  );
  const ofKey = last ? changesOfKey({ ...last.key, needs: job.key.needs, inputs: job.key.inputs }, job.key) : [];
  const changes = [...new Set([...ofKey, ...names.map((name) => ofFile(name, last?.files[name], files[name]))])];
  const more = changes.length > MOST_CHANGES ? [`and ${changes.length - MOST_CHANGES} more`] : [];
  return {
    request: {
      id,
      step: job.step,
      label: job.label,
      changes: [...changes.slice(0, MOST_CHANGES), ...more],
      summaries,
      approvedSummaries: last?.summaries,
    },
  };
}

/** @param seen What the part then really read, which is all that the approval need cover from now on. */
export function withApproval(record: PartRecord, approval: Approval, seen?: Approval['seen']): PartRecord {
  const others = (record.approved ?? []).filter(({ files }) => files.key !== approval.files.key);
  return {
    ...record,
    approved: [seen ? { ...approval, seen, isOfAllFiles: undefined } : approval, ...others].slice(0, MOST_REMEMBERED),
  };
}

export type { Approval };

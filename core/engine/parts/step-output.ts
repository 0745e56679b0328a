// What a step that is run part by part leaves for the steps of other activities, and for the run's result.
import { readFile } from 'node:fs/promises';
import { isRecord, parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import { partName } from '../graph/labels';
import type { Ref } from '../store/workspace';
import type { StepEnd, Upstream } from './needs';
import type { Outcome, Shape, Verdict } from './part';
import type { PartRun } from './run';

const SUMMARY = 'summary.json';
/** Leaves room within a step's 64 KiB of the run's result. */
const LARGEST_SUMMARY = 60 * 1024;

type StoredFile = [name: string, size: number, digest: string, mode?: number];

/** The `output` in its record. gc keeps every result that it names. */
export interface PartedOutput extends Omit<StepEnd, 'outcomes' | 'handover'> {
  outcomes: (Omit<Outcome, 'result'> & { ref?: Ref; digest?: string; files?: StoredFile[]; value?: unknown })[];
  folder?: Ref;
  /** What a step in code that follows it gets. */
  forCode: unknown;
}

export function storedFormOf({ outcomes, ...end }: StepEnd, folder: Ref | undefined, forCode: unknown): PartedOutput {
  const stored = outcomes.map(({ label, date, matrix, state, why, effects, former, remains, result }) => {
    const files = result?.files.map(({ name, size, digest, mode }): StoredFile =>
      mode === undefined ? [name, size, digest] : [name, size, digest, mode],
    );
    return {
      label,
      date,
      matrix,
      state,
      why: result ? undefined : why?.slice(0, 200),
      effects,
      former,
      remains,
      ref: result?.ref,
      digest: result?.digest,
      files,
      value: result?.value,
    };
  });
  return { ...end, outcomes: stored, folder, forCode };
}

export function endOf({ outcomes, ...end }: PartedOutput): StepEnd {
  const loaded = outcomes.map(({ ref, digest, files, value, ...outcome }): Outcome => {
    if (!ref) return outcome;
    return {
      ...outcome,
      result: {
        ref,
        digest: digest!,
        value,
        files: files!.map(([name, size, digest, mode]) => ({ ref, name, size, digest, mode })),
      },
    };
  });
  return { ...end, outcomes: loaded };
}

/** A step that ended before this activity began. */
export function endedStep(step: string, ended: Promise<StepEnd>): Upstream {
  const byLabel = ended.then(({ outcomes }) => new Map(outcomes.map((outcome) => [outcome.label, outcome])));
  const shapes = ended.then(
    ({ outcomes, obstacle }): Shape[] | Verdict =>
      (!outcomes.length && obstacle) || outcomes.map(({ label, date, matrix }) => ({ label, date, matrix })),
  );
  for (const each of [byLabel, shapes]) each.catch(() => undefined);
  return { step, ended, shapes, outcomeOf: async (label) => (await byLabel).get(label)! };
}

function withoutSecrets(summary: unknown, masker: PartRun['masker']): unknown {
  const mask = (_: string, value: unknown): unknown => {
    if (typeof value === 'string') return masker.mask(value);
    return isRecord(value)
      ? Object.fromEntries(Object.entries(value).map(([key, each]) => [masker.mask(key), each]))
      : value;
  };
  return summary === undefined ? undefined : JSON.parse(JSON.stringify(summary, mask));
}

/** Its parts' summary.json, or else `returned`, with secrets masked. */
export async function summaryOf(
  run: PartRun,
  step: string,
  { outcomes, isLabelled }: StepEnd,
  returned: unknown,
  warn: (warning: string) => void,
): Promise<unknown> {
  const found = outcomes.flatMap(
    ({ label, result }) => result?.files.flatMap((file) => (file.name === SUMMARY ? { label, file } : [])) ?? [],
  );
  const leaveOut = (what: string): undefined =>
    void warn(`${what}, so the run's result leaves ${what.startsWith('The summaries') ? 'them' : 'it'} out.`);
  const tooMany = `The summaries of ${step} are over 60 KiB in all`;
  // Each takes at least its label, so these need not be read to know.
  if (found.reduce((sum, { label }) => sum + label.length + 4, 0) > LARGEST_SUMMARY) return leaveOut(tooMany);
  const read = await mapLimited(found, 16, async ({ label, file }): Promise<[string, unknown][]> => {
    const fits = file.size <= LARGEST_SUMMARY;
    const value = fits
      ? parseJson(await run.workspace.withFiles([file], ([path]) => readFile(path), run.signal))
      : undefined;
    if (value === undefined)
      leaveOut(`The ${SUMMARY} of ${partName(step, label)} is ${fits ? 'not JSON' : 'over 60 KiB'}`);
    return value === undefined ? [] : [[label, value]];
  });
  const summaries = read.flat();
  const summary = summaries.length
    ? isLabelled
      ? Object.fromEntries(summaries)
      : summaries[0][1]
    : (returned ?? undefined);
  const masked = withoutSecrets(summary, run.masker);
  return Buffer.byteLength(JSON.stringify(masked ?? null)) > LARGEST_SUMMARY ? leaveOut(tooMany) : masked;
}

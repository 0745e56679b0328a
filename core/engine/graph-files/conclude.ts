import { readFile } from 'node:fs/promises';
import { parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import type { BuiltPart, Outcome, StepContext } from '../steps/step';
import { resolvePattern } from '../store/pattern';
import type { FileRef, Ref } from '../store/workspace';
import type { StepSpec } from './graph-file';
import type { Handover } from './handover';
import type { FileRun } from './ingredients';
import { realPathOf } from './paths';
import { Destination } from './publish';

const SUMMARY = 'summary.json';
/** Leaves room within a step's 64 KiB of the run's result. */
const LARGEST_SUMMARY = 60 * 1024;

type Parts = BuiltPart<unknown, unknown>[];
type Context = StepContext<unknown>;

/** The output of a step of a graph file. */
export interface FileOutput extends Handover {
  files: Record<string, FileRef>;
  /** The folder that holds them all. It is named here so that gc keeps it. */
  folder?: Ref;
}

export const destinationOf = (
  context: Context,
  { folder, graph }: FileRun,
  { publish }: StepSpec,
): Destination | undefined =>
  publish === undefined
    ? undefined
    : new Destination(context, graph.pipeline, realPathOf(resolvePattern(folder, publish)));

/** The parts' files, each part's in a folder of its label if they are `labelled`. */
export function filesOf(parts: Parts, labelled: boolean): Pick<FileOutput, 'files' | 'labels'> {
  const named = parts.flatMap(({ label, result }) =>
    result.files.map((file) => [labelled ? `${label}/${file.name}` : file.name, file] as const),
  );
  return { files: Object.fromEntries(named), labels: labelled ? parts.map(({ label }) => label) : undefined };
}

async function readSummaries(
  { workspace, signal, step }: Context,
  parts: Parts,
  warnings: string[],
): Promise<[string, unknown][]> {
  const found = parts.flatMap(({ label, result }) =>
    result.files.filter(({ name }) => name === SUMMARY).map((file) => ({ label, file })),
  );
  const read = await mapLimited(found, 16, async ({ label, file }): Promise<[string, unknown][]> => {
    const fits = file.size <= LARGEST_SUMMARY;
    const value = fits ? parseJson(await workspace.withFiles([file], ([path]) => readFile(path), signal)) : undefined;
    if (value !== undefined) return [[label, value]];
    warnings.push(
      `The ${SUMMARY} of ${step}${label === step ? '' : ` (${label})`} is ${fits ? 'not JSON' : 'over 60 KiB'}, so the run's result leaves it out.`,
    );
    return [];
  });
  return read.flat();
}

/** Gathers a step's files in one folder, publishes them, and says so in the run's result. */
export async function conclude(
  context: Context,
  run: FileRun,
  spec: StepSpec,
  parts: Parts,
  output: FileOutput,
  told?: unknown,
): Promise<Outcome<FileOutput>> {
  const { workspace, step } = context;
  const warnings: string[] = [];
  const summaries = await readSummaries(context, parts, warnings);
  let summary = summaries.length ? (output.labels ? Object.fromEntries(summaries) : summaries[0][1]) : told;
  if (JSON.stringify(summary ?? null).length > LARGEST_SUMMARY) {
    warnings.push(`The summaries of ${step} are over 60 KiB in all, so the run's result leaves them out.`);
    summary = undefined;
  }
  const { ref } = output.labels ? await workspace.gather(step, output.files, context) : parts[0].result;
  await destinationOf(context, run, spec)?.publish(output.files);
  const location = workspace.locate(ref);
  return {
    output: { ...output, folder: ref, value: 'value' in output ? output.value : { folder: location, summary } },
    warnings,
    summary: { outputs: { [step]: location }, summaries: { [step]: summary } },
  };
}

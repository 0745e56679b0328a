// A run's result, from its records. Temporal carries at most 2 MB, so what doesn't fit stays in the workspace.
import { isRecord } from '../../base/json';
import { mapLimited } from '../../base/limit';
import { clipped, someOf } from '../../base/wording';
import { errorClipper } from '../graph/news';
import type { RunRecords } from '../runs/records';
import type { OutputRecord } from '../runs/step-record';
import type { StepReport } from '../steps/step';

const LARGEST_RESULT = 1_400_000;
const MOST_WARNINGS = { ofAStep: 50, inAll: 200 };
const LONGEST_WARNING = 2000;

/** The start of the warning that says so. */
export const SUMMARIES_LEFT_OUT = "The run's result is too large for Temporal, so it leaves out";

export interface RunResult {
  workflowId: string;
  steps: (StepReport & { summary?: unknown })[];
  warnings: string[];
  /** For the steps that are run part by part: the folder that has each one's files, and where it published them. */
  outputs?: Record<string, string>;
  published?: Record<string, string>;
}

/** What the workflow knows of a step that left no record: it failed or was skipped, in a run that went on. */
export interface Unrecorded {
  report: StepReport;
  warning: string;
}

function warningsOf({ report, warnings }: OutputRecord): string[] {
  const shown = warnings.slice(0, MOST_WARNINGS.ofAStep).map((warning) => clipped(warning, LONGEST_WARNING));
  return warnings.length > shown.length
    ? [...shown, `${report?.step} has ${warnings.length - shown.length} more warnings.`]
    : shown;
}

function merged(summaries: readonly Record<string, unknown>[]): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const [field, value] of summaries.flatMap((summary) => Object.entries(summary))) {
    const earlier = fields[field];
    fields[field] = isRecord(earlier) && isRecord(value) ? { ...earlier, ...value } : value;
  }
  return fields;
}

const sizeOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value ?? null));

/** @param ended The steps that have ended. */
export async function resultOfRun(
  records: RunRecords,
  ended: readonly string[],
  unrecorded: readonly Unrecorded[],
  more: string[],
): Promise<RunResult> {
  const [{ workflowId }, graph] = [await records.run(), await records.graph()];
  const given = new Map(
    unrecorded.map(({ report, warning }): [string, OutputRecord] => [
      report.step,
      { report, warnings: [warning], output: null },
    ]),
  );
  const hasEnded = new Set(ended);
  const steps = await mapLimited(
    graph.listed.filter((step) => hasEnded.has(step)),
    16,
    async (step) => {
      const { report, summary, parted, warnings } = given.get(step) ?? (await records.output(step));
      return { report: report!, summary, parted, warnings: warningsOf({ report, warnings, output: null }) };
    },
  );
  const clipError = errorClipper();
  const reports = steps.map(({ report }) => (report.error ? { ...report, error: clipError(report.error) } : report));
  const all = [...new Set([...steps.flatMap((step) => step.warnings), ...more])];
  const warnings =
    all.length > MOST_WARNINGS.inAll
      ? [...all.slice(0, MOST_WARNINGS.inAll), `There are ${all.length - MOST_WARNINGS.inAll} more warnings.`]
      : all;
  const placesOf = (field: 'folder' | 'published'): Record<string, string> =>
    Object.fromEntries(steps.flatMap(({ report, parted }) => (parted?.[field] ? [[report.step, parted[field]]] : [])));
  const places = steps.some(({ parted }) => parted)
    ? { outputs: placesOf('folder'), published: placesOf('published') }
    : {};

  const hasPlaces = sizeOf([reports, warnings, places]) < LARGEST_RESULT;
  let room = LARGEST_RESULT - sizeOf([reports, warnings, hasPlaces && places]);
  const bySize = steps
    .map((step) => ({ step, size: sizeOf(step.summary ?? step.parted?.summary) }))
    .sort((a, b) => a.size - b.size);
  const leftOut = new Set(bySize.flatMap(({ step, size }) => ((room -= size + 12) < 0 && size > 4 ? step : [])));
  const lacking = [
    ...(leftOut.size ? [`the summaries of ${someOf([...leftOut].map(({ report }) => report.step))}`] : []),
    ...(hasPlaces ? [] : ["the steps' folders"]),
  ];
  if (lacking.length)
    warnings.push(
      `${SUMMARIES_LEFT_OUT} ${lacking.join(', and ')}. \`crosswind runs show ${workflowId} --json\` has them.`,
    );
  return {
    ...merged(steps.flatMap((step) => (step.summary && !leftOut.has(step) ? [step.summary] : []))),
    ...(hasPlaces && places),
    workflowId,
    steps: reports.map((report, at) =>
      graph.isFile && steps[at].parted && !leftOut.has(steps[at])
        ? { ...report, summary: steps[at].parted.summary }
        : report,
    ),
    warnings,
  };
}

import { compareText } from '../../base/collections';
import { mapLimited } from '../../base/limit';
import { clipped, shortened } from '../../base/wording';
import { Approvals, type Cancellation, CANCELLATION } from '../runs/approvals';
import { RunRecords } from '../runs/records';
import type { OutputRecord } from '../runs/step-record';
import type { Store } from '../store/store';
import {
  FORMAT,
  type RunEntry,
  type RunIdentity,
  type RunStatus,
  type RunStory,
  type StepEntry,
  VERDICTS,
} from './entry';

const LONGEST_OUTCOME = 1000;
const LONGEST_TEXT = 2000;
const MOST_WARNINGS = 100;
/** Over all of a run's steps. */
const MOST_ENTRIES = 1000;

/** How a run ended, as its workflow or the server tells it. */
export interface Ending {
  status: Exclude<RunStatus, 'running' | 'waiting'>;
  outcome: string;
  finishedAt: string;
  /** In the graph's order. Without them, the run's working records say which steps finished. */
  steps?: StepEntry[];
  warnings?: string[];
  files?: Record<string, string>;
}

/** What the run's finished steps have stored, in the order in which they began. Nothing, if that can't be read. */
async function outputsOf(store: Store, id: string): Promise<OutputRecord[]> {
  const records = new RunRecords(store, id);
  const steps = await records.finishedSteps().catch(() => []);
  const outputs = await mapLimited(steps, 16, (step) => records.output(step).catch(() => []));
  return outputs.flat().sort((a, b) => compareText(a.report?.startedAt ?? '', b.report?.startedAt ?? ''));
}

/** In the graph's order, where the run's records still have that. `told` is what its workflow knows. */
async function stepsOf(records: RunRecords, outputs: OutputRecord[], told: StepEntry[] = []): Promise<StepEntry[]> {
  const graph = await records.findGraph().catch(() => undefined);
  const steps = new Map<string, StepEntry>();
  const nodes = new Map(graph?.nodes.map((node) => [node.step, node]));
  for (const { step, needs, session } of graph?.listed.flatMap((name) => nodes.get(name) ?? []) ?? [])
    steps.set(step, { step, needs, session, state: 'unfinished', parts: 0, cached: 0 });
  for (const entry of told) steps.set(entry.step, { ...steps.get(entry.step), ...entry });
  const most = Math.max(3, Math.floor(MOST_ENTRIES / outputs.length));
  for (const { report, labels, parted, summary } of outputs) {
    if (!report) continue;
    const { step, parts, cached, startedAt, finishedAt, error, failed, waiting, skipped } = report;
    const state =
      report.state ??
      (parted?.isUnderWay || parted?.entries.some((entry) => entry.state === 'approval') ? 'unfinished' : 'done');
    const own = parted && {
      summary: parted.summary,
      seen: parted.seen,
      published: parted.published,
      entries: parted.entries.slice(0, most),
    };
    const known = steps.get(step);
    const times = { startedAt: startedAt || undefined, finishedAt: finishedAt || undefined };
    // A run that went back may have a record from before that.
    steps.set(step, {
      ...known,
      step,
      parts,
      cached,
      failed,
      waiting,
      skipped,
      labels,
      // The story has those files in a place of their own.
      summary: summary && { ...summary, files: undefined },
      ...times,
      error: error ?? known?.error,
      ...own,
      state: told.length && !report.state ? (known?.state ?? state) : state,
    });
  }
  return [...steps.values()];
}

const foldersOf = (outputs: OutputRecord[]): Record<string, string> =>
  Object.fromEntries(
    outputs.flatMap(({ report, parted }) => (report && parted?.folder ? [[report.step, parted.folder]] : [])),
  );

async function approvalsOf(records: RunRecords): Promise<Pick<RunStory, 'requests' | 'decisions'>> {
  const approvals = new Approvals(records);
  const [requests, decisions] = await Promise.all([approvals.waiting(), approvals.decisions()]).catch(() => [[], []]);
  return { requests: requests.length ? requests : undefined, decisions: decisions.length ? decisions : undefined };
}

function warningsOf(outputs: OutputRecord[], others: string[] = []): string[] {
  const all = [...others, ...outputs.flatMap(({ warnings }) => warnings)];
  const warnings = [...new Set(all.map((warning) => clipped(warning, LONGEST_TEXT)))];
  const more = warnings.length - MOST_WARNINGS;
  return more > 0 ? [...warnings.slice(0, MOST_WARNINGS), `There are ${more} more warnings.`] : warnings;
}

/** What is known of a run that has no story of its own yet. */
export async function storySoFar(store: Store, entry: RunEntry): Promise<RunStory> {
  const [records, outputs] = [new RunRecords(store, entry.id), await outputsOf(store, entry.id)];
  const steps = await stepsOf(records, outputs);
  return {
    format: FORMAT,
    ...entry,
    steps,
    warnings: warningsOf(outputs),
    files: foldersOf(outputs),
    notices: [],
    ...(await approvalsOf(records)),
  };
}

const outcomeOfCancelling = ({ by, why }: Cancellation): string =>
  `The run was cancelled${by ? ` by ${by}` : ''}${why ? ` (${why})` : ''}. Finished parts are kept.`;

/** All that is kept of a run. A step's notices count even if a later step fails: what they tell has happened. */
export async function storyOf(store: Store, run: RunIdentity, ending: Ending): Promise<RunStory> {
  const { status, finishedAt } = ending;
  const [records, outputs] = [new RunRecords(store, run.id), await outputsOf(store, run.id)];
  const [steps, files] = [await stepsOf(records, outputs, ending.steps), { ...ending.files, ...foldersOf(outputs) }];
  const hasFailed = status === 'failed' || (status === 'completed' && steps.some(({ state }) => state === 'failed'));
  const said = [
    ...outputs.flatMap(({ notices = [] }) => notices),
    ...(hasFailed ? [{ event: 'failed', text: ending.outcome }] : []),
  ];
  const notices = said.map(({ event, text }, position) => {
    const repeats = said.slice(0, position).filter((earlier) => earlier.event === event).length;
    const id = `${run.id}-${event}${repeats ? `-${repeats + 1}` : ''}`;
    return { id, event, pipeline: run.pipeline, workflowId: run.workflowId, text: shortened(text, LONGEST_TEXT) };
  });
  const verdict = VERDICTS.find((word) => word === status || said.some(({ event }) => event === word));
  const cancellation =
    status === 'cancelled' ? await records.read<Cancellation>(CANCELLATION).catch(() => undefined) : undefined;
  const outcome = shortened(
    (cancellation ? outcomeOfCancelling(cancellation) : ending.outcome).replace(/\s+/g, ' ').trim(),
    LONGEST_OUTCOME,
  );
  const warnings = warningsOf(outputs, ending.warnings);
  return {
    format: FORMAT,
    ...run,
    status,
    outcome,
    verdict,
    finishedAt,
    steps,
    warnings,
    files,
    notices,
    decisions: (await approvalsOf(records)).decisions,
    cancellation,
  };
}

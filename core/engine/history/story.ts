import { compareText } from '../../base/collections';
import { mapLimited } from '../../base/limit';
import { clipped, shortened } from '../../base/wording';
import { type OutputRecord, RunRecords } from '../runs/records';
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

/** How a run ended, as its workflow or the server tells it. */
export interface Ending {
  status: Exclude<RunStatus, 'running'>;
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

function stepsOf(outputs: OutputRecord[]): StepEntry[] {
  return outputs.flatMap(({ report, labels }) => {
    if (!report) return [];
    const { step, parts, cached, startedAt, finishedAt, state = 'done', error } = report;
    return { step, state, parts, cached, labels, startedAt, finishedAt, error };
  });
}

function warningsOf(outputs: OutputRecord[], others: string[] = []): string[] {
  const all = [...others, ...outputs.flatMap(({ warnings }) => warnings)];
  const warnings = [...new Set(all.map((warning) => clipped(warning, LONGEST_TEXT)))];
  const more = warnings.length - MOST_WARNINGS;
  return more > 0 ? [...warnings.slice(0, MOST_WARNINGS), `There are ${more} more warnings.`] : warnings;
}

/** What is known of a run that has no story of its own yet. */
export async function storySoFar(store: Store, entry: RunEntry): Promise<RunStory> {
  const outputs = await outputsOf(store, entry.id);
  return { format: FORMAT, ...entry, steps: stepsOf(outputs), warnings: warningsOf(outputs), files: {}, notices: [] };
}

/** All that is kept of a run. A step's notices count even if a later step fails: what they tell has happened. */
export async function storyOf(store: Store, run: RunIdentity, ending: Ending): Promise<RunStory> {
  const { status, finishedAt, files = {} } = ending;
  const outputs = await outputsOf(store, run.id);
  const finished = stepsOf(outputs);
  const steps =
    ending.steps?.map((told) => ({ ...finished.find(({ step }) => step === told.step), ...told })) ?? finished;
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
  const outcome = shortened(ending.outcome.replace(/\s+/g, ' ').trim(), LONGEST_OUTCOME);
  const warnings = warningsOf(outputs, ending.warnings);
  return { format: FORMAT, ...run, status, outcome, verdict, finishedAt, steps, warnings, files, notices };
}

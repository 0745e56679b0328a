// Says that a run has begun or ended: in the worker's log, the workspace's history and the metrics.
import { messageOf } from '../core/base/errors';
import { clipped } from '../core/base/wording';
import { durationOf, type RunIdentity, type RunStory } from '../core/engine/history/entry';
import { RunHistory } from '../core/engine/history/run-history';
import { type Ending, storyOf } from '../core/engine/history/story';
import { PIPELINE_WORKFLOW, TRAINING_WORKFLOW } from '../workflows/names';
import type { WorkerSetup } from './setup';

const LONGEST_NAME = 64;

/** A name may come from any client, and goes into labels and lists. */
export const pipelineName = (name: string): string => clipped(name, LONGEST_NAME).replace(/\p{Cc}/gu, '\uFFFD');

/** The pipeline that a run's input means, for one that ended before that input was found good. */
export async function guessPipeline(setup: WorkerSetup, workflowType: string, input: unknown): Promise<string> {
  const { name } = (input ?? {}) as { name?: unknown };
  const isNamed = typeof name === 'string' && name !== '';
  const isOurs = [TRAINING_WORKFLOW, PIPELINE_WORKFLOW].includes(workflowType);
  if (isNamed && !isOurs) return pipelineName(name);
  // What failed the run may be that they can't be read.
  const names = isOurs ? Object.keys(await (async () => setup.pipelines())().catch(() => ({}))) : [];
  // A mistyped name must not become a pipeline. One that has run before needs no settings.
  const earlier = isNamed ? await new RunHistory(setup.workspace.store).list().catch(() => []) : [];
  if (isNamed && earlier.some(({ pipeline }) => pipeline === name)) return name;
  if (isNamed) return names.includes(name) || !names.length ? pipelineName(name) : workflowType;
  if (names.length === 1) return names[0];
  return (workflowType === TRAINING_WORKFLOW && setup.definitions.at(0)?.name) || workflowType;
}

/** A history that can't be written, as on a full disk, must neither fail a run nor silence its notices. */
function unrecorded({ log }: WorkerSetup, { pipeline, workflowId }: RunIdentity): (error: unknown) => undefined {
  return (error) =>
    void log.warn('Could not record the run in the workspace', { pipeline, workflowId, error: messageOf(error) });
}

export async function tellStart(setup: WorkerSetup, run: RunIdentity): Promise<void> {
  const isNew = await new RunHistory(setup.workspace.store).begin(run).catch(unrecorded(setup, run));
  if (isNew !== false) setup.log.info('Run started', { pipeline: run.pipeline, workflowId: run.workflowId });
}

function logEnd({ log }: WorkerSetup, story: RunStory): void {
  const { pipeline, workflowId, status, verdict, outcome, notices, warnings } = story;
  const facts = { pipeline, workflowId };
  for (const warning of warnings) log.warn('Run has a warning', { ...facts, warning });
  for (const { event, text } of notices)
    if (event !== 'failed') log.info(`Run has the notice "${event}"`, { ...facts, text });
  const ended = { ...facts, status, seconds: (durationOf(story) ?? 0) / 1000, outcome };
  if (verdict === 'failed') log.error('Run failed', ended);
  else log.info(`Run ${status}`, ended);
}

/** The endings that a worker has told but could not record. It finds those runs still listed as running, every few seconds. */
const unrecordedEnds = new WeakMap<WorkerSetup, Map<string, RunStory>>();
const MOST_UNRECORDED = 100;

/** It may be repeated: the first ending that was told stands. */
export async function tellEnd(
  setup: WorkerSetup,
  run: RunIdentity,
  ending: Ending,
): Promise<{ story: RunStory; isNew: boolean }> {
  const { store } = setup.workspace;
  const history = new RunHistory(store);
  const told = unrecordedEnds.get(setup) ?? new Map<string, RunStory>();
  unrecordedEnds.set(setup, told);
  const earlier = (await history.find(run.id).catch(() => undefined)) ?? told.get(run.id);
  const story = earlier ?? (await storyOf(store, run, ending));
  // The log comes first: a kill between the two then repeats a line, where the other order would lose it.
  if (!earlier) logEnd(setup, story);
  try {
    await history.end(story);
    told.delete(run.id);
  } catch (error) {
    if (!told.has(run.id)) unrecorded(setup, run)(error);
    told.set(run.id, story);
    for (const old of [...told.keys()].slice(0, -MOST_UNRECORDED)) told.delete(old);
  }
  if (!earlier) setup.metrics?.count(story);
  await setup.metrics?.refresh();
  return { story, isNew: !earlier };
}

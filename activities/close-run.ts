import { messageOf } from '../core/base/errors';
import type { RunStory } from '../core/engine/history/entry';
import type { Ending } from '../core/engine/history/story';
import { type RunRef, RunRecords } from '../core/engine/runs/records';
import { guessPipeline, tellEnd } from './chronicle';
import type { Execution } from './executions';
import { Context } from './sdk';
import { isSearchable } from './searchable';
import { recordsOf, type WorkerSetup } from './setup';

/** For the details of a run that failed, which has no result to hold them. */
const WARNINGS_RETURNED = 10;

export interface Closing {
  id: string;
  startedAt: string;
  /** Both are absent if the run failed before it had records. */
  run?: RunRef;
  pipeline?: string;
  /** The `name` in its input, which may be anything. */
  name?: unknown;
  ending: Ending;
}

/** `notices` are those to send: none, on a worker without a webhook. */
export type ClosedRun = Pick<RunStory, 'pipeline' | 'outcome' | 'verdict' | 'warnings' | 'notices'> & {
  searchable: boolean;
};

export async function closeRun(
  setup: WorkerSetup,
  { id, startedAt, run, name, ending, ...known }: Closing,
): Promise<ClosedRun> {
  const { workspace, webhook, log } = setup;
  const { info, client } = Context.current();
  const { workflowId, runId } = info.workflowExecution as Required<Execution>;
  const searchable = isSearchable(client);
  const record = known.pipeline ? undefined : await new RunRecords(workspace.store, id).find().catch(() => undefined);
  const pipeline = known.pipeline ?? record?.name ?? (await guessPipeline(setup, info.workflowType!, { name }));
  const { story } = await tellEnd(setup, { id, workflowId, runId, pipeline, startedAt }, ending);
  try {
    if (run) await recordsOf(workspace, run).end(ending.status === 'completed');
  } catch (error) {
    // The next run ends a record that was left open, and the notices can't wait for that.
    log.warn("Could not end the run's records", { pipeline, workflowId, error: messageOf(error) });
  }
  return {
    pipeline,
    outcome: story.outcome,
    verdict: story.verdict,
    warnings: ending.warnings ? [] : story.warnings.slice(0, WARNINGS_RETURNED),
    notices: webhook ? story.notices : [],
    searchable: await searchable,
  };
}

import { messageOf } from '../core/base/errors';
import type { RunStory } from '../core/engine/history/entry';
import type { Ending } from '../core/engine/history/story';
import { type RunRef, RunRecords } from '../core/engine/runs/records';
import { PIPELINE_WORKFLOW } from '../workflows/names';
import { guessPipeline, tellEnd } from './chronicle';
import { idsOfRun } from './executions';
import type { RunRequest } from './open-run';
import { Context } from './sdk';
import { isSearchable } from './searchable';
import { recordsOf, type WorkerSetup } from './setup';

/** For the details of a run that failed, which has no result to hold them. */
const WARNINGS_RETURNED = 10;

export interface Closing {
  id: string;
  workflowId: string;
  request: RunRequest;
  startedAt: string;
  /** Both are absent if the run failed before it had records. */
  run?: RunRef;
  pipeline?: string;
  ending: Ending;
}

/** `notices` are those to send: none, on a worker without a webhook. */
export type ClosedRun = Pick<RunStory, 'pipeline' | 'outcome' | 'verdict' | 'warnings' | 'notices'> & {
  searchable: boolean;
};

export async function closeRun(
  setup: WorkerSetup,
  { workflowId, request, startedAt, run, ending, ...known }: Closing,
): Promise<ClosedRun> {
  const { workspace, webhook, log } = setup;
  const who = idsOfRun(workflowId);
  const searchable = isSearchable(Context.current().client);
  const opened = await new RunRecords(workspace.store, run?.id ?? known.id).find().catch(() => undefined);
  // A workflow that was reset after its steps has a run that ended before.
  const [id, record] =
    opened?.endedAt && opened.runId !== who.runId ? [who.runId, undefined] : [run?.id ?? known.id, opened];
  const [type, input] =
    request.kind === 'pipeline' ? [PIPELINE_WORKFLOW, request.input] : [request.workflowType, request.options];
  const pipeline = known.pipeline ?? record?.name ?? (await guessPipeline(setup, type, input));
  const replaced = ending.status === 'cancelled' &&
    record?.replacedBy && { outcome: `${record.replacedBy} took its place while it waited for approval.` };
  const { story } = await tellEnd(
    setup,
    { id, ...who, pipeline, params: record?.params, startedAt },
    { ...ending, ...replaced },
  );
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

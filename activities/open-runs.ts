import { MachineError } from '../core/base/errors';
import type { TimeLimit } from '../core/engine/runner/time-limit';
import type { Setting } from '../core/engine/runner/step-call';
import type { RunRecord, RunRecords } from '../core/engine/runs/records';
import type { RunGraph } from '../core/engine/runs/run-graph';
import { loggerOver } from '../core/engine/steps/logger';
import type { Logger } from '../core/engine/steps/step';
import { RESULT_LOST_CODE } from '../core/engine/store/shelf';
import type { Workspace } from '../core/engine/store/workspace';
import { Context } from './sdk';
import { recordsOf } from './setup';

const RUNS_REMEMBERED = 8;
/** Lets the workflow be the first to notice that the run's time is up. */
const DEADLINE_SLACK_MS = 2000;

export interface OpenRun {
  records: RunRecords;
  record: RunRecord;
  graph: RunGraph;
}

/** The records of the runs that a worker's activities work for. Of an activity's input, only the names count. */
export class OpenRuns {
  private readonly recent = new Map<string, { graph: RunGraph; outputs: Map<string, Uint8Array> }>();

  constructor(private readonly workspace: Workspace) {}

  async find({ run, round }: Setting): Promise<OpenRun> {
    const key = `${run.id} ${round}`;
    const outputs = this.recent.get(key)?.outputs ?? new Map<string, Uint8Array>();
    const records = recordsOf(this.workspace, run, outputs);
    const record = await records.run();
    // Its commands may have been taken out of the file since. A workflow that was reset opens a new run on this error.
    if (record.endedAt)
      throw Object.assign(new MachineError('This run has ended.', 'Start another.'), { code: RESULT_LOST_CODE });
    const graph = this.recent.get(key)?.graph ?? (await records.graph());
    this.recent.set(key, { graph, outputs });
    for (const old of [...this.recent.keys()].slice(0, -RUNS_REMEMBERED)) this.recent.delete(old);
    return { records, record, graph };
  }
}

/** The workflow cancels at the run's deadline too, but would wait for ever for a step that doesn't heed that. */
export function deadlineOf({ deadline }: RunRecord): TimeLimit | undefined {
  return deadline
    ? { ms: Math.max(1, deadline + DEADLINE_SLACK_MS - Date.now()), error: new MachineError('The run timed out.', '') }
    : undefined;
}

/** The SDK names the workflow of the activity, which is often a session and not the run. */
export function logOfRun(workflowId: string): Logger {
  const { log } = Context.current();
  return loggerOver((level, message, fields) => log[level](message, { ...fields, workflowId }));
}

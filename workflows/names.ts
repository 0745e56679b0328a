// The names that workflows, activities and clients share. This file imports nothing, so that all of them can load it.

export const TASK_QUEUE = 'crosswind';
export const TRAINING_WORKFLOW = 'trainDelayModel';
export const PIPELINE_WORKFLOW = 'runPipeline';
export const PROGRESS_QUERY = 'progress';

export const GATE_WORKFLOW = 'crosswindGate';
export const REQUEST_SIGNAL = 'requestSession';
/** Over a day, so that one gate serves night after night. */
export const GATE_LINGERS_MS = 36 * 3600_000;
export const gateId = (workspace: string): string => `crosswind-gate-${workspace}`;

export const NOTICE_WORKFLOW = 'crosswindNotices';
export const noticeId = (run: string): string => `crosswind-notices-${run}`;

/** Both are keywords. */
export const SEARCH_ATTRIBUTES = { pipeline: 'CrosswindPipeline', outcome: 'CrosswindOutcome' };

/** A failure's type: another session has taken this one's place. */
export const SESSION_LOST = 'SessionLost';
/** A failure's type: something that an earlier step stored is damaged or gone. */
export const RESULT_LOST = 'ResultLost';

/** Follows a part's label in a failure's details, and so tells it from those that a host's step gives. */
export const FAILED_PART = 'failed part';

// The names that workflows, activities and clients share. This file imports nothing, so that all of them can load it.

export const TASK_QUEUE = 'crosswind';
export const TRAINING_WORKFLOW = 'trainDelayModel';
export const PIPELINE_WORKFLOW = 'runPipeline';
/** Does a run's work for another workflow: a host's, or a scheduled one that must not wait for an approval. */
export const RUN_WORKFLOW = 'crosswindRun';
/** The workflows that are a run themselves. */
export const RUN_WORKFLOWS = [TRAINING_WORKFLOW, PIPELINE_WORKFLOW, 'runGraph', RUN_WORKFLOW];
export const HELP_WORKFLOW = 'crosswindHelp';
export const PROGRESS_QUERY = 'progress';
export const [APPROVE_SIGNAL, REJECT_SIGNAL] = ['approve', 'reject'];

/** The activity that runs steps part by part. Their names travel in its input, and their commands never do. */
export const STEPS_ACTIVITY = 'crosswindSteps';
/** The activity in which a worker builds parts for another. */
export const HELP_ACTIVITY = 'crosswindHelp';

export const GATE_WORKFLOW = 'crosswindGate';
export const REQUEST_SIGNAL = 'requestSession';
/** Over a day, so that one gate serves night after night. */
export const GATE_LINGERS_MS = 36 * 3600_000;
export const gateId = (workspace: string): string => `crosswind-gate-${workspace}`;

export const NOTICE_WORKFLOW = 'crosswindNotices';
export const noticeId = (run: string): string => `crosswind-notices-${run}`;

/**
 * Raise it whenever these workflows would not replay the histories of the last, which test/runner/replay.test.ts tells.
 * Each has it in its memo, and a worker starts again those that another version began.
 */
export const ENGINE = { memo: 'crosswindEngine', version: 2 };
/** Why such a workflow was ended. */
export const UPGRADED = 'Another version of Crosswind began this, so it is started again.';

/** Both are keywords. */
export const SEARCH_ATTRIBUTES = { pipeline: 'CrosswindPipeline', outcome: 'CrosswindOutcome' };

/** A failure's type: another session has taken this one's place. */
export const SESSION_LOST = 'SessionLost';
/** A failure's type: something that an earlier step stored is damaged or gone, or an input has changed. */
export const RESULT_LOST = 'ResultLost';
/** A failure's type: its message names the step. */
export const STEP_FAILED = 'StepFailed';

/** Follows a part's label in a failure's details, and so tells it from those that a host's step gives. */
export const FAILED_PART = 'failed part';

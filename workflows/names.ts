// The names that workflows, activities and clients share. This file imports nothing, so that all of them can load it.

export const TASK_QUEUE = 'crosswind';
export const TRAINING_WORKFLOW = 'trainDelayModel';
export const PIPELINE_WORKFLOW = 'runPipeline';
export const PROGRESS_QUERY = 'progress';

export const GATE_WORKFLOW = 'crosswindGate';
export const REQUEST_SIGNAL = 'requestSession';
export const gateId = (workspace: string): string => `crosswind-gate-${workspace}`;

/** A failure's type: another session has taken this one's place. */
export const SESSION_LOST = 'SessionLost';
/** A failure's type: something that an earlier step stored is damaged or gone. */
export const RESULT_LOST = 'ResultLost';

export interface StepProgress {
  step: string;
  /** `none` for a step that needs no session. */
  session: string;
  /**
   * `waiting`: another session has the workspace or, once it has `finishedAt`, its input isn't there. `queued`: its parts
   * wait for room. `approval`: one waits for a person. `skipped`: by its `if`, or it needs a step that failed.
   */
  state: 'pending' | 'waiting' | 'queued' | 'running' | 'approval' | 'done' | 'failed' | 'skipped';
  /** 0 until the step has planned. */
  parts: number;
  /** Includes the cached parts. */
  done: number;
  cached: number;
  /** How many parts failed, wait for an input and were skipped. Only the first are among `parts`. */
  failed?: number;
  waiting?: number;
  skipped?: number;
  /** How many wait for room, or for their turn. */
  queued?: number;
  /** What a running step last said, such as `iteration 3`. */
  text?: string;
  /** The last failure after which a part was tried again. */
  retried?: string;
  /** Its parts' labels in brief, such as `2012-01 to 2012-06`, and those of the parts that were not cached. */
  covers?: string;
  builds?: string;
  /** Why it failed, in a run that went on. */
  error?: string;
  startedAt?: string;
  finishedAt?: string;
  /** Set once it has ended, if the steps that need all of it can't run. */
  stopsOthers?: boolean;
  /** It follows an approval, so it is started again after that. */
  isHeld?: boolean;
}

import type { Json } from '../../base/json';
import type { Exec } from '../commands/exec';
import type { Guard, Result, Workspace } from '../store/workspace';
import type { Resources } from '../threads/job';

/** How a step went. The times span its work, not its wait for the session. */
export interface StepReport {
  step: string;
  session: string;
  parts: number;
  cached: number;
  startedAt: string;
  finishedAt: string;
  /** Absent for a step that is done. It is `failed` if any part failed, and else says why no part was built. */
  state?: 'failed' | 'skipped' | 'waiting';
  /** Why it failed. */
  error?: string;
  /** How many parts failed. They are among `parts`. */
  failed?: number;
  /** How many parts wait for an input, and how many were skipped. Neither kind is among `parts`. */
  waiting?: number;
  skipped?: number;
  /** The last failure after which a part was tried again. */
  retried?: string;
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';
export type Logger = Record<LogLevel, (message: string, fields?: Record<string, unknown>) => void>;

export interface StepContext<Options> extends Guard {
  readonly options: Options;
  readonly workspace: Workspace;
  readonly resources: Resources;
  readonly workflowId: string;
  /** Tells apart the runs that share a workflow id, and stays the same if a step is done again. Absent outside Temporal. */
  readonly runStartedAt?: string;
  /** The reports and warnings of the steps that this one follows. */
  readonly earlier: { steps: StepReport[]; warnings: string[] };
  /** A few words for the terminal and the Temporal UI, such as `iteration 3`. */
  progress(text: string): void;
  /** The step's name in the graph, which differs from its own where a node has `use`. */
  readonly step: string;
  /** Writes to the part's log in the workspace, and to the worker's. */
  readonly log: Logger;
  /** Runs a command whose processes end with this attempt at the latest. What it prints goes to the part's log. */
  readonly exec: Exec;
  /** For a function that a graph file names with `use`: what a command gets as `$IN`, `$OUT`, `$ITEM` and `$LABEL`. */
  readonly paths?: { in: string; out: string; item?: string; label?: string };
  /** For a part of a step with dates: what a command gets as `$DATE`, `$DATE_START` and `$DATE_END`. */
  readonly date?: { label: string; start: string; end: string };
  /** For a part of a `matrix`: its values, as text. */
  readonly matrix?: Record<string, string>;
}

/** What the runner needs to make a step's contexts. */
export interface BaseContext<Options> extends Omit<StepContext<Options>, 'earlier' | 'step' | 'log' | 'exec'> {
  /** The worker's own log. */
  workerLog?: Logger;
  /** Hears of each command's process group, by its leader. */
  adopt?(pid: number): void;
}

/** What work needs of a step's context when it has no use for the run's options or its earlier steps. */
export type WorkContext = Pick<StepContext<unknown>, 'workspace' | 'resources' | 'signal' | 'progress'>;

export interface Part<Task> {
  /** What the Temporal UI shows, such as the name of a file. */
  label: string;
  /** All that the result depends on: digests of content, and settings. The step's name and version are added. */
  key: Json;
  /** What `build` needs. It is stored as JSON. */
  task: Task;
}

export type BuiltPart<Task, Made> = Part<Task> & { result: Result<Made> };

export interface Notice {
  /** One word, such as `promoted`. */
  event: string;
  text: string;
}

export interface Outcome<Output> {
  /** What later steps receive. It is stored as JSON in the workspace, so it may hold a reference for every part. */
  output: Output;
  warnings?: string[];
  /** What an operator should hear of once the run has ended. */
  notices?: Notice[];
  /** A few values for the workflow's result. Objects of one name from several steps are merged. */
  summary?: { [field: string]: unknown };
}

/**
 * A step plans its parts, builds those that aren't cached, side by side on any workers, and then sums them up.
 * Each of the three may run more than once. `Needs` holds the outputs of all the steps that it follows, by name.
 */
export interface Step<Options, Needs, Output, Task = unknown, Made = unknown> {
  name: string;
  /** Raise it whenever the same key would give another result. */
  version: number;
  /** Runs as one activity, not one for each part. For a step of one part, or of none. */
  single?: boolean;
  /** Its parts may be many and brief, so one activity may build several in a row. */
  batched?: boolean;
  /** Its parts usually take a second or less. It is batched, and from 13 parts on it takes as few activities as it can. */
  brief?: boolean;
  plan?(context: StepContext<Options>, needs: Needs): Promise<Part<Task>[]>;
  /** Writes the part's files into `folder`, and returns the facts to keep with them. */
  build?(context: StepContext<Options>, task: Task, folder: string): Promise<Made>;
  /** `parts` are in the plan's order. Runs every time, cached or not. */
  finish(context: StepContext<Options>, parts: BuiltPart<Task, Made>[], needs: Needs): Promise<Outcome<Output>>;
  /**
   * For a dry run in which every part is cached: the output that `finish` would give, found without changing anything,
   * or why the step has work to do all the same. Without it, a dry run can't tell about the steps that follow.
   */
  preview?(
    context: StepContext<Options>,
    parts: BuiltPart<Task, Made>[],
    needs: Needs,
  ): Promise<{ output: Output } | { why: string }>;
}

/** Any step that takes these options. Whoever lists steps answers for their needs. */
export type SomeStep<Options> = Step<Options, never, unknown, unknown, unknown>;

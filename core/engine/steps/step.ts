import type { Json } from '../../base/json';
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
}

export interface StepContext<Options> extends Guard {
  readonly options: Options;
  readonly workspace: Workspace;
  readonly resources: Resources;
  readonly workflowId: string;
  /** The reports and warnings of the steps that this one follows. */
  readonly earlier: { steps: StepReport[]; warnings: string[] };
  /** A few words for the terminal and the Temporal UI, such as `iteration 3`. */
  progress(text: string): void;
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

export interface Outcome<Output> {
  /** What later steps receive. It is stored as JSON in the workspace, so it may hold a reference for every part. */
  output: Output;
  warnings?: string[];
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
  plan?(context: StepContext<Options>, needs: Needs): Promise<Part<Task>[]>;
  /** Writes the part's files into `folder`, and returns the facts to keep with them. */
  build?(context: StepContext<Options>, task: Task, folder: string): Promise<Made>;
  /** `parts` are in the plan's order. Runs every time, cached or not. */
  finish(
    context: StepContext<Options>,
    parts: (Part<Task> & { result: Result<Made> })[],
    needs: Needs,
  ): Promise<Outcome<Output>>;
}

/** Any step that takes these options. Whoever lists steps answers for their needs. */
export type SomeStep<Options> = Step<Options, never, unknown, unknown, unknown>;

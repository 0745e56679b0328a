// What the console's server sends to its page.
import type { Compared, RunComparison } from '../../core/engine/history/compare';
import type { RunEntry, RunStory } from '../../core/engine/history/entry';
import type { CacheState, CacheStatus, PartStatus } from '../../core/engine/pipelines/status';
import type { ApprovalRequest } from '../../core/engine/runs/approvals';
import type { Progress } from '../../workflows/progress';
import type { Drawn } from '../running/outline';
import type { Listed } from '../schedules/listing';

/** An answer that may be slow to find. While `isChecking`, any `value` is an earlier one. */
export interface Known<Value> {
  value?: Value;
  problem?: string;
  isChecking?: boolean;
}

export type Params = Record<string, string>;

export interface SessionView {
  needsToken?: boolean;
  isReadOnly?: boolean;
  workspace?: string;
  /** The namespace's page in the Temporal UI. */
  ui?: string;
  /** Why nothing can be started now. */
  trouble?: string;
}

export type Counts = Partial<Record<CacheState, number>>;

export interface PipelineSummary {
  name: string;
  /** Whether temporal.yaml has it. Otherwise only its runs tell of it. */
  isListed: boolean;
  canStart: boolean;
  /** Newest first. */
  runs: RunEntry[];
  /** Its cron text and triggers, if any. */
  when: string;
  /** Absent unless the server has it. */
  schedule?: Pick<Listed, 'paused' | 'nextRun'>;
  parts?: Known<Counts>;
}

export interface OverviewView {
  pipelines: PipelineSummary[];
  waiting: RunEntry[];
  problem?: string;
}

export type GraphStep = Pick<Drawn, 'step' | 'needs' | 'session'> & { notes?: string[] };

export interface PipelineView extends Omit<PipelineSummary, 'parts'> {
  steps: GraphStep[];
  /** The values in use. Null for one that must be given. */
  params: Record<string, string | null>;
  datedSteps: string[];
  /** Those of which a single part can be built again. */
  partedSteps: string[];
  problem?: string;
}

export interface GridRow extends Pick<CacheStatus, 'step' | 'state' | 'why'> {
  /** The first letter of each part's state. */
  cells: string;
  /** Which of the grid's axes has its labels. Absent for a step that is one part. */
  axis?: number;
}

export interface GridView {
  axes: string[][];
  rows: GridRow[];
  counts: Counts;
}

export interface PartView extends Omit<PartStatus, 'folder'> {
  /** The run that built it, if the history still has that. */
  builtBy?: Pick<RunEntry, 'id' | 'workflowId' | 'startedAt'>;
}

/** What a run would do. */
export interface PlanView {
  steps: (Pick<CacheStatus, 'step' | 'state' | 'why'> & { count: number; labels: string })[];
}

export interface RunView {
  story: RunStory;
  /** Whether its pipeline can be started from here, and whether temporal.yaml has that. */
  canStart: boolean;
  isListed: boolean;
  /** What the workflow says, while it is under way. */
  progress?: Progress;
  requests: (ApprovalRequest & { compared: Compared[] })[];
  /** Its page in the Temporal UI. */
  ui?: string;
}

export interface ComparisonView extends RunComparison {
  last?: RunEntry;
}

export interface OutputView {
  /** The step's parts that printed anything. */
  labels: string[];
  text: string;
}

export interface FilesView {
  files: { name: string; size: number }[];
  more: number;
  /** gc has removed some or all of them. */
  isGone: boolean;
}

export interface PreviewView {
  /** Absent for a file that is not text. */
  text?: string;
  isCut: boolean;
}

import { InputError } from '../core/base/errors';
import type { RunEntry } from '../core/engine/history/entry';
import { definitionOf, type PipelineDefinition, stepOf, type WorkerConfig } from '../core/engine/pipelines/definition';
import type { Capacity } from '../core/engine/runner/capacity';
import { type RunRef, RunRecords } from '../core/engine/runs/records';
import type { Logger, SomeStep } from '../core/engine/steps/step';
import type { Workspace } from '../core/engine/store/workspace';
import type { Resources } from '../core/engine/threads/job';
import type { Webhook } from './webhook';

export interface RunMetrics {
  count(ended: RunEntry): void;
  /** Reads the gauges from the workspace again. It never fails. */
  refresh(): Promise<void>;
}

/** What a worker gives its activities. */
export interface WorkerSetup extends WorkerConfig {
  workspace: Workspace;
  resources: Resources;
  capacity: Capacity;
  /** Fires when the worker is told to stop. */
  draining: AbortSignal;
  /** For a command that works only until its own run ends: whether a run is another such command's. */
  isAnothers?(workflowId: string): boolean;
  /** Whether the worker takes part in Temporal's worker versioning. */
  isVersioned: boolean;
  definitions: readonly PipelineDefinition[];
  /** The host's own. */
  steps: readonly SomeStep<never>[];
  log: Logger;
  webhook?: Webhook;
  /** Where people find the console. */
  consoleUrl?: string;
  /** Absent where nothing exports them. */
  metrics?: RunMetrics;
}

/** The records of a run, which must be one of this workspace's. */
export function recordsOf(workspace: Workspace, run: RunRef, smallOutputs?: Map<string, Uint8Array>): RunRecords {
  const { id, location, store } = workspace;
  workspace.assertInPlace();
  if (run.workspace === id) return new RunRecords(store, run.id, smallOutputs);
  throw new InputError(
    `This worker serves the workspace ${location} (${id}), but was handed a run of workspace ${run.workspace}.`,
    'A task queue serves one workspace: give its workers the same --workspace, or give each workspace its own task-queue.',
  );
}

/** The definitions' steps and the host's. */
export const stepNamesOf = ({ definitions, steps }: WorkerSetup): string[] => [
  ...definitions.flatMap(({ graph }) => graph.map(({ step }) => step)),
  ...steps.map(({ name }) => name),
];

export async function findStep({ definitions, steps }: WorkerSetup, name: string): Promise<SomeStep<never>> {
  const step = steps.find((each) => each.name === name) ?? (await stepOf(definitionOf(definitions, [name]), name));
  if (step) return step;
  throw new InputError(`This worker has no step ${name}.`, 'Give it to `new CrosswindPlugin({ steps })`.');
}

import { withLocalRun } from '../../core/engine/runner/local-run';
import type { SomeStep } from '../../core/engine/steps/step';
import { openWorkspace } from '../../core/engine/workspace/open';
import type { Outputs, RunContext } from '../../core/pipeline/contract/outputs';
import { parseOptions, type RunOptions, type TrainOptions } from '../../core/pipeline/options/options';
import { scratch } from './folders';

/** A step's context outside Temporal, in a new workspace unless one is given. */
export async function contextFor(options: TrainOptions, overrides: Partial<RunContext> = {}): Promise<RunContext> {
  return {
    options: parseOptions(options),
    workspace: overrides.workspace ?? (await openWorkspace(scratch())),
    resources: { threads: 2, memoryBytes: 2 ** 30 },
    workflowId: 'test',
    earlier: { steps: [], warnings: [] },
    signal: new AbortController().signal,
    assertInSession: async () => {},
    progress: () => {},
    ...overrides,
  };
}

/** Runs steps in order. `given` stands in for the outputs of earlier ones. */
export async function runSteps(
  steps: SomeStep<RunOptions>[],
  options: TrainOptions,
  overrides: Partial<RunContext> = {},
  given: Partial<Outputs> = {},
) {
  const context = await contextFor(options, overrides);
  const ran = await withLocalRun({ steps, context, given }, (all) => all);
  return { ...ran, outputs: ran.outputs as unknown as Outputs, context, workspace: context.workspace };
}

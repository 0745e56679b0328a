import { InputError } from '../core/base/errors';
import { limit } from '../core/base/limit';
import { definitionOf } from '../core/engine/pipelines/definition';
import { StepPhases } from '../core/engine/runner/phases';
import type { Finished, Phase, StepCall, Unfinished } from '../core/engine/runner/step-call';
import type { PlanRecord, RunRecords } from '../core/engine/runs/records';
import type { SomeStep } from '../core/engine/steps/step';
import { withAttempt } from './attempt';
import { SessionGuard } from './session-guard';
import { recordsOf, type WorkerSetup } from './setup';

type StepActivity = (call: StepCall & Phase) => Promise<Finished | Unfinished | void>;

/** Makes an activity of each step, under the step's name. */
export function stepActivities({
  workspace,
  resources,
  definitions,
  steps,
}: WorkerSetup): Record<string, StepActivity> {
  const guard = new SessionGuard(workspace);
  // A host's worker may accept many more activities than there are threads.
  const building = limit(resources.threads);
  // Every part would otherwise read the whole of its step's plan.
  const lastPlans = new Map<string, { name: string; plan: PlanRecord }>();

  async function planOf(step: string, records: RunRecords, name: string): Promise<PlanRecord> {
    const last = lastPlans.get(step);
    if (last?.name === name) return last.plan;
    const plan = await records.plan(name);
    lastPlans.set(step, { name, plan });
    return plan;
  }

  const activityOf =
    (step: SomeStep<never>): StepActivity =>
    (call) =>
      withAttempt(call, workspace.localFolder, async (attempt) => {
        const records = recordsOf(workspace, call.run);
        // They would go unchecked, and a result would record the run's options, not those that made it.
        if (call.options && definitionOf(definitions, [step.name])) {
          throw new InputError(`The step ${step.name} takes no options of its own.`, 'Give them to the whole run.');
        }
        return guard.run(attempt, async (inSession) => {
          const options = { ...((await records.run()).options as object), ...call.options } as never;
          const { workflowId } = call.run;
          const context = { ...inSession, options, workspace, resources, workflowId, progress: attempt.progress };
          const phases = new StepPhases(step, call, records, context);
          if (call.phase === 'plan') return phases.plan();
          const plan = await planOf(step.name, records, call.plan);
          if (call.phase === 'build') return building(() => phases.build(plan, call.index));
          lastPlans.delete(step.name);
          return phases.finish(call.plan, plan, call.cached);
        });
      });

  return Object.fromEntries(steps.map((step) => [step.name, activityOf(step)]));
}

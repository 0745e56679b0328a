import { timeoutOf } from '../core/base/duration';
import { InputError, MachineError } from '../core/base/errors';
import { limit, mapLimited } from '../core/base/limit';
import { FILE_STEP } from '../core/engine/graph-files/graph-file';
import { definitionOf } from '../core/engine/pipelines/definition';
import { buildsInPlan } from '../core/engine/runner/batching';
import { StepPhases } from '../core/engine/runner/phases';
import type { Finished, Phase, StepCall, Unfinished } from '../core/engine/runner/step-call';
import { type TimeLimit, withTimeLimit } from '../core/engine/runner/time-limit';
import type { PlanRecord, RunRecord, RunRecords } from '../core/engine/runs/records';
import { loggerOver } from '../core/engine/steps/logger';
import type { Logger, SomeStep } from '../core/engine/steps/step';
import { withAttempt } from './attempt';
import { fileStepFinder } from './file-steps';
import { Context } from './sdk';
import { SessionGuard } from './session-guard';
import { findStep, recordsOf, stepNamesOf, type WorkerSetup } from './setup';

/** An activity that was offered several parts begins no more after this long, so that slow ones spread over workers. */
const BATCH_MS = 1000;
/** Lets the workflow be the first to notice that the run's time is up. */
const DEADLINE_SLACK_MS = 2000;
const PLANS_REMEMBERED = 16;

type StepActivity = (call: StepCall & Phase) => Promise<Finished | Unfinished | number>;
type FindStep = (records: RunRecords, record: RunRecord, name: string) => Promise<SomeStep<never>>;

/** The workflow cancels at the run's deadline too, but would wait for ever for a step that doesn't heed that. */
function limitOf({ timeout }: StepCall, { deadline = Infinity }: RunRecord): TimeLimit | undefined {
  const [own, left] = [
    timeout === undefined ? Infinity : timeoutOf(timeout),
    deadline + DEADLINE_SLACK_MS - Date.now(),
  ];
  if (own < left) return { ms: own, error: new Error(`It timed out after ${timeout}.`) };
  return left === Infinity ? undefined : { ms: Math.max(1, left), error: new MachineError('The run timed out.', '') };
}

/** The SDK names the workflow of the activity, which is often a session and not the run. */
function logOfRun(workflowId: string): Logger {
  const { log } = Context.current();
  return loggerOver((level, message, fields) => log[level](message, { ...fields, workflowId }));
}

/** Makes an activity of each step, under the step's name, and one for the steps of all graph files. */
export function stepActivities(setup: WorkerSetup): Record<string, StepActivity> {
  const { workspace, resources, definitions } = setup;
  const sessions = new SessionGuard(workspace);
  // A host's worker may accept many more activities than there are threads.
  const building = limit(resources.threads);
  // Every part would otherwise read the whole of its step's plan.
  const plans = new Map<string, PlanRecord>();

  async function planOf(step: string, records: RunRecords, name: string): Promise<PlanRecord> {
    if (!name.startsWith(`${step}.plan-`)) throw new InputError(`${name} is no plan of ${step}.`, 'Start a whole run.');
    const plan = plans.get(name) ?? (await records.plan(name));
    plans.set(name, plan);
    for (const old of [...plans.keys()].slice(0, -PLANS_REMEMBERED)) plans.delete(old);
    return plan;
  }

  const activityOf =
    (activity: string, find: FindStep): StepActivity =>
    (call) =>
      withAttempt(call, workspace.localFolder, async (attempt) => {
        const records = recordsOf(workspace, call.run);
        const name = call.step ?? activity;
        // They would go unchecked, and a result would record the run's options, not those that made it.
        if (call.options && definitionOf(definitions, [activity])) {
          throw new InputError(`The step ${activity} takes no options of its own.`, 'Give them to the whole run.');
        }
        return sessions.run(attempt, async (inSession, adopt) => {
          const record = await records.run();
          const step = await find(records, record, name);
          const options = { ...(record.options as object), ...call.options } as never;
          const base = {
            options,
            workspace,
            resources,
            workflowId: call.run.workflowId,
            runStartedAt: record.startedAt,
            progress: attempt.progress,
            adopt,
            workerLog: logOfRun(call.run.workflowId),
          };
          const inTime = <T>(work: (phases: StepPhases) => Promise<T>): Promise<T> =>
            withTimeLimit(inSession, limitOf(call, record), (guard) =>
              work(new StepPhases(step, call, records, { ...base, ...guard })),
            );

          const finish = (name: string, plan: PlanRecord, cached: number): Promise<Finished | Unfinished> => {
            plans.delete(name);
            return inTime((phases) => phases.finish(name, plan, cached));
          };

          if (call.phase === 'plan') {
            const planned = await inTime((phases) => phases.plan(record.force?.includes(name)));
            if (!('plan' in planned) || !buildsInPlan(step, planned)) return planned;
            const plan = await planOf(name, records, planned.plan);
            const built = planned.next.map(({ label }) => label);
            attempt.turnTo(built.join(', '));
            let failed = 0;
            await mapLimited(planned.next, resources.threads, ({ index, label }) =>
              building(() => inTime((phases) => phases.build(plan, index))).catch((error: unknown) => {
                if (!failed++) attempt.turnTo(label);
                throw error;
              }),
            );
            attempt.turnTo('');
            return { ...(await finish(planned.plan, plan, planned.parts - planned.missing)), built };
          }
          const plan = await planOf(name, records, call.plan);
          if (call.phase === 'finish') return finish(call.plan, plan, call.cached);
          return building(async () => {
            const [indexes, began] = [[call.index, ...(call.more ?? [])], Date.now()];
            let built = 0;
            while (built < indexes.length && (!built || Date.now() - began < BATCH_MS)) {
              const index = indexes[built++];
              if (call.more) attempt.turnTo(plan.parts[index].label);
              await inTime((phases) => phases.build(plan, index));
            }
            return built - 1;
          });
        });
      });

  return {
    ...Object.fromEntries(stepNamesOf(setup).map((name) => [name, activityOf(name, () => findStep(setup, name))])),
    [FILE_STEP]: activityOf(FILE_STEP, fileStepFinder(setup)),
  };
}

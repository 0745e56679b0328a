import { timeoutOf } from '../core/base/duration';
import { InputError } from '../core/base/errors';
import { mapLimited } from '../core/base/limit';
import { withAncestors } from '../core/engine/graph/order';
import { type Finished, runPhases, type Unfinished } from '../core/engine/graph/phases';
import { buildsInPlan } from '../core/engine/runner/batching';
import { StepPhases } from '../core/engine/runner/phases';
import type { Phase, StepCall } from '../core/engine/runner/step-call';
import { type TimeLimit, withTimeLimit } from '../core/engine/runner/time-limit';
import type { PlanRecord, RunRecord, RunRecords } from '../core/engine/runs/records';
import { withAttempt } from './attempt';
import { deadlineOf, logOfRun, type OpenRuns } from './open-runs';
import type { SessionGuard } from './session-guard';
import { findStep, stepNamesOf, type WorkerSetup } from './setup';

/** An activity that was offered several parts begins no more after this long, so that slow ones spread over workers. */
const BATCH_MS = 1000;
const PLANS_REMEMBERED = 16;

type StepActivity = (call: StepCall & Phase) => Promise<Finished | Unfinished | number>;

function limitOf({ timeout }: StepCall, record: RunRecord): TimeLimit | undefined {
  const [own, run] = [timeout === undefined ? Infinity : timeoutOf(timeout), deadlineOf(record)];
  return own < (run?.ms ?? Infinity) ? { ms: own, error: new Error(`It timed out after ${timeout}.`) } : run;
}

/** Makes an activity of each of the worker's steps, under the step's name. */
export function stepActivities(
  setup: WorkerSetup,
  runs: OpenRuns,
  sessions: SessionGuard,
): Record<string, StepActivity> {
  const { workspace, resources, capacity } = setup;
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
    (activity: string): StepActivity =>
    (call) =>
      withAttempt(call, workspace.localFolder, (attempt) =>
        sessions.run(attempt, async (inSession, adopt) => {
          const [name, { records, record, graph }, step] = [
            call.step ?? activity,
            await runs.find(call),
            await findStep(setup, activity),
          ];
          const line = withAncestors(graph.nodes, [name]);
          const node = line.pop();
          if (node?.activity !== activity) throw new InputError(`This run has no step ${name}.`, 'Start a whole run.');
          const place = { step: call.step, session: call.session, after: line.map((earlier) => earlier.step) };
          const base = {
            workspace,
            resources,
            adopt,
            workflowId: call.run.workflowId,
            runStartedAt: record.startedAt,
            progress: attempt.progress,
            options: { ...(record.options as object), ...node.options } as never,
            workerLog: logOfRun(call.run.workflowId),
          };
          const inTime = <T>(work: (phases: StepPhases) => Promise<T>): Promise<T> =>
            withTimeLimit(inSession, limitOf(call, record), (guard) =>
              work(new StepPhases(step, place, records, { ...base, ...guard })),
            );
          // A host's worker may accept many more activities than there are threads.
          const lane = capacity.lane(inSession.signal);
          const withRoom = <T>(work: () => Promise<T>): Promise<T> =>
            lane.acquire({ cpus: 1, memoryBytes: 0 }).then((release) => work().finally(release));
          const finish = async (plan: string, cached: number): Promise<Finished | Unfinished> => {
            const parts = await planOf(name, records, plan);
            plans.delete(plan);
            return inTime((phases) => phases.finish(plan, parts, cached));
          };

          if (call.phase === 'finish') return finish(call.plan, call.cached);
          if (call.phase === 'plan') {
            const planned = await inTime((phases) => phases.plan(record.force?.includes(name)));
            if (!('plan' in planned) || !buildsInPlan(step, planned)) return planned;
            const build = async ({ plan, next }: Unfinished): Promise<void> => {
              const parts = await planOf(name, records, plan);
              attempt.turnTo(next.map(({ label }) => label).join(', '));
              let failed = 0;
              await mapLimited(next, resources.threads, ({ index, label }) =>
                withRoom(() => inTime((phases) => phases.build(parts, index))).catch((error: unknown) => {
                  if (!failed++) attempt.turnTo(label);
                  throw error;
                }),
              );
              attempt.turnTo('');
            };
            return runPhases(name, {
              plan: () => Promise.resolve(planned),
              build,
              finish: ({ plan }, cached) => finish(plan, cached),
            });
          }
          const plan = await planOf(name, records, call.plan);
          return withRoom(async () => {
            const [indexes, began] = [[call.index, ...(call.more ?? [])], Date.now()];
            let built = 0;
            while (built < indexes.length && (!built || Date.now() - began < BATCH_MS)) {
              const index = indexes[built++];
              if (call.more) attempt.turnTo(plan.parts[index].label);
              await inTime((phases) => phases.build(plan, index));
            }
            return built - 1;
          });
        }),
      );

  return Object.fromEntries(stepNamesOf(setup).map((name) => [name, activityOf(name)]));
}

import { randomUUID } from 'node:crypto';
import { codeOf } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { type Finished, runPhases, withRecovery } from '../graph/phases';
import { type PlanRecord, RunRecords } from '../runs/records';
import type { BaseContext, SomeStep, StepReport } from '../steps/step';
import { ownedName } from '../store/scratch';
import { RESULT_LOST_CODE } from '../store/shelf';
import { StepPhases } from './phases';

const SESSION = 'here';

export interface LocalRun<Options> {
  /** Each follows all that come before it. */
  steps: readonly SomeStep<Options>[];
  context: BaseContext<Options>;
  /** Stands in for the outputs of earlier steps, by name. */
  given?: Record<string, unknown>;
}

export interface Ran {
  outputs: Record<string, unknown>;
  summaries: Record<string, Record<string, unknown> | undefined>;
  steps: StepReport[];
  warnings: string[];
}

/** Runs all of a step's phases in this process. */
function runHere(name: string, phases: StepPhases, records: RunRecords, threads: number): Promise<Finished> {
  let plan: PlanRecord;
  return runPhases(name, {
    plan: () => phases.plan(),
    async build(round) {
      plan = await records.plan(round.plan);
      await mapLimited(round.next, threads, ({ index }) => phases.build(plan, index));
    },
    finish: (round, cached) => phases.finish(round.plan, plan, cached),
  });
}

async function runSteps<Options>({ steps, context, given = {} }: LocalRun<Options>, records: RunRecords): Promise<Ran> {
  const ran: Ran = { outputs: { ...given }, summaries: {}, steps: [], warnings: [] };
  for (const [step, output] of Object.entries(given)) await records.saveOutput(step, { warnings: [], output });
  for (const step of steps) {
    const call = { session: SESSION, after: Object.keys(ran.outputs) };
    const phases = new StepPhases(step, call, records, context as BaseContext<never>);
    const { report } = await runHere(step.name, phases, records, context.resources.threads);
    const { output, warnings, summary } = await records.output(step.name);
    ran.outputs[step.name] = output;
    ran.summaries[step.name] = summary;
    ran.steps.push(report);
    ran.warnings.push(...warnings);
  }
  return ran;
}

/**
 * Runs steps in this process, through the phases that a workflow's activities run, and then `use`.
 * Until that ends the run has a record, which keeps gc from its results.
 * @param use Runs again, after the steps, if it meets a result that gc had begun to remove before the record was there.
 */
export async function withLocalRun<Options, T>(run: LocalRun<Options>, use: (ran: Ran) => T | Promise<T>): Promise<T> {
  const { workspace, workflowId } = run.context;
  const records = new RunRecords(workspace.store, randomUUID());
  try {
    return await withRecovery(
      (error) => codeOf(error) === RESULT_LOST_CODE,
      async () => {
        await records.begin({ workflowId, runId: records.id, process: ownedName(), options: {} });
        return use(await runSteps(run, records));
      },
    );
  } finally {
    // What can't be removed now goes once this process has ended.
    await records.discard().catch(() => undefined);
  }
}

import { randomUUID } from 'node:crypto';
import { codeOf } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { RunRecords } from '../runs/records';
import type { BaseContext, SomeStep, StepReport } from '../steps/step';
import { ownedName } from '../store/scratch';
import { RESULT_LOST_CODE, resultLost } from '../store/shelf';
import { StepPhases } from './phases';
import type { Finished } from './step-call';

const SESSION = 'here';
/** How often a run goes back for results that were removed under it. */
const MOST_RECOVERIES = 4;

export interface LocalRun<Options> {
  /** Each follows all that come before it. */
  steps: readonly SomeStep<Options>[];
  context: BaseContext<Options>;
  /** Stands in for the outputs of earlier steps, by name. */
  given?: Record<string, unknown>;
}

export interface Ran {
  outputs: Record<string, unknown>;
  summaries: Record<string, Finished['summary']>;
  steps: StepReport[];
  warnings: string[];
}

async function runPhases(phases: StepPhases, records: RunRecords, threads: number): Promise<Finished> {
  let reply = await phases.plan();
  const cached = 'plan' in reply ? reply.parts - reply.missing : 0;
  while ('plan' in reply) {
    const { missing, next } = reply;
    const plan = await records.plan(reply.plan);
    await mapLimited(next, threads, ({ index }) => phases.build(plan, index));
    reply = await phases.finish(reply.plan, plan, cached);
    if ('plan' in reply && reply.missing >= missing) throw resultLost(`The result of ${reply.next[0].label}`);
  }
  return reply;
}

async function runSteps<Options>({ steps, context, given = {} }: LocalRun<Options>, records: RunRecords): Promise<Ran> {
  const ran: Ran = { outputs: { ...given }, summaries: {}, steps: [], warnings: [] };
  for (const [step, output] of Object.entries(given)) await records.saveOutput(step, { warnings: [], output });
  for (const step of steps) {
    const call = { session: SESSION, after: Object.keys(ran.outputs) };
    const phases = new StepPhases(step, call, records, context as BaseContext<never>);
    const { report, summary } = await runPhases(phases, records, context.resources.threads);
    const { output, warnings } = await records.output(step.name);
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
    for (let recoveries = 0; ; recoveries++) {
      await records.begin({ workflowId, runId: records.id, process: ownedName(), options: {} });
      try {
        return await use(await runSteps(run, records));
      } catch (error) {
        if (codeOf(error) !== RESULT_LOST_CODE || recoveries === MOST_RECOVERIES) throw error;
      }
    }
  } finally {
    // What can't be removed now goes once this process has ended.
    await records.discard().catch(() => undefined);
  }
}

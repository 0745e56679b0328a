// Modules and the worker's own steps, which are asked the same things in different places.
import { join } from 'node:path';
import { timeoutOf } from '../../base/duration';
import { InputError, messageOf, nameOf } from '../../base/errors';
import { failureOf } from '../commands/exec';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { bundleModule } from '../modules/bundle';
import { askModule, CROSSWIND_FILES } from '../modules/parent';
import { loggerOf, withStepContext } from '../runner/step-context';
import { withTimeLimit } from '../runner/time-limit';
import { PartLog } from '../runs/part-log';
import { type Call, callStep, type Description } from '../steps/call';
import type { StepContext } from '../steps/step';
import { digestOfJson } from '../store/digest';
import { type Body, type Planner, usageOf, valuesIn, type Work, type Worked } from './body';
import type { StepProcesses } from './command-body';
import { withTemporaryFolder } from './folders';
import type { PartRun } from './run';
import { paramsOf } from './variables';

/** A step that plans or finishes has no part. */
type Attempt = Pick<Work, 'signal' | 'assertInSession' | 'log' | 'progress'> & Partial<Work>;
type Ask = (call: Call, attempt: Attempt) => Promise<Worked>;

/** The part of a context that is plain data. */
function dataOf(
  { resources, workflowId, record }: PartRun,
  { step }: StepSpec,
  { paths, job }: Attempt,
): Omit<StepContext<unknown>, 'options' | 'workspace' | 'log' | 'exec' | keyof Attempt> &
  Pick<StepContext<unknown>, 'paths'> {
  const own = paths && { in: paths.in, out: paths.out, item: paths.item, label: paths.label };
  return {
    step,
    resources,
    workflowId,
    runStartedAt: record.startedAt,
    earlier: { steps: [], warnings: [] },
    paths: own,
    date: job?.date,
    matrix: job?.matrix,
  };
}

async function outsideParts(run: PartRun, spec: StepSpec, ask: Ask, call: Call): Promise<unknown> {
  const log = new PartLog(run.workspace.store, run.records.id, spec.step, '');
  try {
    return (
      await ask(call, { signal: run.signal, assertInSession: run.assertInSession, log, progress: () => undefined })
    ).value;
  } catch (error) {
    const isNamed = run.signal.aborted || ['InputError', 'MachineError', 'SessionLost'].includes(nameOf(error) ?? '');
    throw isNamed ? error : Object.assign(new Error(messageOf(error)), { name: 'PlanFailed' });
  } finally {
    await (run.worker ? log.save() : log.discard());
  }
}

function bodyOf(
  run: PartRun,
  spec: StepSpec,
  ask: Ask,
  { plans, previews, version }: Description,
): Pick<Body, 'planner' | 'version' | 'run'> {
  if (plans && hasLabels(spec))
    throw new InputError(`${spec.step} plans its own parts.`, 'Remove its for-each and its matrix.', spec.place);
  const answer = <Answer>(call: Call): Promise<Answer> => outsideParts(run, spec, ask, call) as Promise<Answer>;
  const planner: Planner = {
    plan: (needs) => answer({ phase: 'plan', needs }),
    finish: (parts, needs) => answer({ phase: 'finish', parts, needs }),
    preview: previews ? (parts, needs) => answer({ phase: 'preview', parts, needs }) : undefined,
  };
  return {
    version,
    planner: plans ? planner : undefined,
    run: (work) => ask({ phase: 'build', needs: plans ? {} : valuesIn(work.job.needs()), task: work.job.task }, work),
  };
}

const descriptions = new WeakMap<object, Description>();

/** A module runs in a process of its own, so that whatever it does hurts only its own step. */
export async function moduleBody(run: PartRun, spec: StepSpec, processes: StepProcesses): Promise<Body> {
  const module = await bundleModule(run.folder, spec);
  const ask: Ask = (call, attempt) =>
    withTemporaryFolder(async (tmp) => {
      const env = { ...processes.variables(attempt), TMPDIR: attempt.paths?.tmp ?? tmp };
      const data = { ...dataOf(run, spec, attempt), options: paramsOf(spec, run.graph) };
      const served = {
        ...attempt,
        workspace: run.workspace,
        log: loggerOf(spec.step, attempt.log, run.worker?.log, (text) => run.masker.mask(text)),
      };
      const talk = askModule({ module, spec, call, data, codePath: join(tmp, 'module.cjs') }, served);
      const ended = await processes.start(attempt, { words: talk.words, env, onChannel: talk.onChannel }, [
        tmp,
        ...CROSSWIND_FILES,
      ]);
      const answer = await talk.answer();
      if (answer && 'error' in answer)
        throw Object.assign(answer.error, {
          message: [
            answer.error.message,
            ...processes.adviceOn(ended, `${spec.use} ${answer.error.message}`, env),
          ].join(' '),
        });
      if (ended.problem || !answer)
        throw failureOf(
          { ...ended, problem: ended.problem ?? 'ended its process before it had returned' },
          [],
          'module',
        );
      return { value: answer.value, observed: ended.observed && talk.withLent(ended.observed), ...usageOf(ended) };
    });
  if (!descriptions.has(module))
    descriptions.set(module, (await outsideParts(run, spec, ask, { phase: 'describe' })) as Description);
  return {
    code: module.digests,
    sight: processes.sight,
    allows: (work) => processes.allows(work),
    ...bodyOf(run, spec, ask, descriptions.get(module)!),
  };
}

/** A step of the worker's, in a graph in code. */
export async function codeBody(
  run: PartRun,
  spec: StepSpec,
  { use, options: own }: NonNullable<StepSpec['code']>,
): Promise<Body> {
  const options = { ...(run.record.options as object), ...own };
  const limit =
    spec.timeout === undefined
      ? undefined
      : { ms: timeoutOf(spec.timeout), error: new Error(`It timed out after ${spec.timeout}.`) };
  const askOf =
    (name: string): Ask =>
    async (call, attempt) => {
      const [step, { earlier, ...data }] = [await run.findStep(name), dataOf(run, spec, attempt)];
      const base = {
        ...data,
        options: options as never,
        workspace: run.workspace,
        progress: attempt.progress,
        adopt: run.worker?.adopt,
        workerLog: run.worker?.log,
      };
      const value = await withTimeLimit(attempt, limit, (guard) =>
        withStepContext({ ...base, ...guard }, { step: spec.step, earlier, kept: attempt.log }, (context) =>
          callStep(step, context, call),
        ),
      );
      return { value };
    };
  const described = (await outsideParts(run, spec, askOf(use), { phase: 'describe' })) as Description;
  return {
    // They say how a run goes, and not what it makes.
    code: {
      'its version': `${use} ${described.version}`,
      'its options': digestOfJson({ ...options, name: undefined, until: undefined }),
    },
    sight: 'declared',
    ...bodyOf(run, spec, askOf(use), described),
    async allows(work) {
      const { value } = await askOf(spec.if!)({ phase: 'build', needs: valuesIn(work.job.needs()), task: null }, work);
      if (typeof value === 'boolean') return value;
      throw new InputError(
        `${spec.if} returned ${JSON.stringify(value)}, as the \`if\` of ${spec.step}.`,
        'Have it return true or false.',
      );
    },
  };
}

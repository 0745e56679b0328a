// What a run would do, part by part. It plans and looks in the cache, but builds and publishes nothing.
import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { counted, someOf } from '../../base/wording';
import { withAncestors } from '../graph/order';
import { REASONS_NAMED } from '../parts/decide';
import type { StepEnd } from '../parts/needs';
import type { Outcome, PartState } from '../parts/part';
import type { PartHost } from '../parts/run';
import { PartScheduler } from '../parts/scheduler';
import { withStepContext } from '../runner/step-context';
import { lastPlanOf, type Run, RunReader } from '../runs/reader';
import { RunRecords } from '../runs/records';
import { releasedParts } from '../runs/released-parts';
import type { Sighting } from '../runs/step-record';
import type { BaseContext, SomeStep, StepContext } from '../steps/step';
import { changedOptions, changeOf } from './changes';
import { stepOf } from './definition';
import type { ResolvedRun } from './resolve-run';

/** `unknown` follows a part that would run, whose output may or may not change. */
export type CacheState = 'cached' | 'stale' | 'unknown' | 'waiting' | 'failed' | 'kept';

export interface PartStatus {
  label: string;
  state: CacheState;
  why: string;
  /** What it did when it last ran. */
  seen?: Sighting;
  /** Where its files are, or those that it left when it failed. */
  folder?: string;
}

export interface CacheStatus {
  step: string;
  /** Of the step as a whole. One that failed would run again, so it is `stale`. */
  state: 'cached' | 'stale' | 'unknown' | 'waiting';
  why: string;
  seen?: Sighting;
  /** A run would change what it hands on or publishes, even if only from the cache. */
  isBehind?: boolean;
  parts: PartStatus[];
  warnings: string[];
}

export type Base = Pick<BaseContext<never>, 'workspace' | 'resources' | 'signal'>;
type Looked = Pick<CacheStatus, 'state' | 'why'> & { parts?: PartStatus[]; output?: unknown; isKnown?: boolean };

/** They say how a run goes, and not what it makes. */
const POLICY_OPTIONS = ['until', 'force', 'timeout'];
const UNCHANGED = 'nothing changed';
const STATES: Partial<Record<PartState, CacheState>> = {
  built: 'cached',
  blocked: 'unknown',
  skipped: 'unknown',
  approval: 'stale',
  held: 'unknown',
};

const shareOf = (count: number, all: number): string => (all > 1 ? `${count} of ${counted(all, 'part')}: ` : '');

async function look(step: SomeStep<never>, context: StepContext<never>, needs: never, runs: Run[]): Promise<Looked> {
  const { workspace } = context;
  const planned = await mapLimited((await step.plan?.(context, needs)) ?? [], 32, async (part) => {
    const ref = workspace.refFor(step.name, step.version, part.key);
    return { ...part, ref, result: await workspace.find(ref) };
  });
  const missing = planned.filter(({ result }) => !result);
  const last = missing.length ? await lastPlanOf(workspace.store, runs, context.step) : undefined;
  const earlier = new Map(last?.plan.parts.map((part) => [part.label, part]));
  const whyOf = (part: (typeof planned)[number]): string =>
    last ? changeOf(part, earlier.get(part.label)) : 'it has not run before';
  const parts = planned.map((part): PartStatus => ({
    label: part.label,
    ...(part.result ? { state: 'cached', why: UNCHANGED } : { state: 'stale', why: whyOf(part) }),
  }));
  if (missing.length) {
    const options = last
      ? changedOptions(
          (await new RunRecords(workspace.store, last.run.id).find())?.options,
          context.options,
          POLICY_OPTIONS,
        )
      : [];
    const reasons = someOf([...new Set([...options, ...missing.map(whyOf)])], REASONS_NAMED);
    return { state: 'stale', why: (last ? shareOf(missing.length, planned.length) : '') + reasons, parts };
  }
  const preview = await step.preview?.(
    context,
    planned.map((part) => ({ ...part, result: part.result! })),
    needs,
  );
  if (preview && 'why' in preview) return { state: 'stale', why: preview.why };
  if (!preview && !step.plan) return { state: 'stale', why: 'it runs every time' };
  return {
    state: 'cached',
    why: UNCHANGED,
    parts,
    isKnown: Boolean(preview),
    output: JSON.parse(JSON.stringify(preview?.output ?? null)),
  };
}

/** The steps that have activities of their own. In a pipeline they are a definition's, and follow no others. */
async function lookAtIncluded(
  { name, graph, policy, options, definition }: ResolvedRun,
  base: Base,
  isForgiving: boolean,
): Promise<Map<string, Looked>> {
  const looked = new Map<string, Looked>();
  const nodes = graph.nodes.filter(({ activity }) => activity);
  const runs = nodes.length
    ? (await new RunReader(base.workspace.store).list()).filter((run) => run.name === name)
    : [];
  const context = {
    ...base,
    options: options as never,
    workflowId: 'dry-run',
    progress: () => {},
    assertInSession: async () => {},
  };
  async function foresee(step: string): Promise<Looked> {
    if (policy.force.includes(step)) return { state: 'stale', why: 'it is forced' };
    const after = withAncestors(nodes, [step]).flatMap((node) => (node.step === step ? [] : node.step));
    const blind = after.filter((earlier) => looked.get(earlier)?.state !== 'unknown' && !looked.get(earlier)?.isKnown);
    if (blind.length) return { state: 'unknown', why: `it follows ${someOf(blind, REASONS_NAMED)}` };
    const needs = Object.fromEntries(after.map((earlier) => [earlier, looked.get(earlier)?.output])) as never;
    const found = (await stepOf(definition, step))!;
    return withStepContext(context, { step, earlier: { steps: [], warnings: [] } }, (own) =>
      look(found, own, needs, runs),
    );
  }
  const forgive = (error: unknown): Looked | Promise<never> =>
    isForgiving && error instanceof InputError
      ? { state: 'stale', why: error.message }
      : Promise.reject(error as Error);
  for (const { step } of nodes) looked.set(step, await foresee(step).catch(forgive));
  return looked;
}

function statusOfParts(
  step: string,
  { obstacle, outcomes }: StepEnd,
  locate: (outcome: Outcome) => string | undefined,
): Pick<CacheStatus, 'state' | 'why' | 'parts'> {
  const chosen =
    outcomes.length || !obstacle
      ? outcomes.filter(({ state }) => state !== 'unselected')
      : [{ label: step, ...obstacle }];
  const parts = chosen.map((outcome): PartStatus => {
    const { label, state, why = UNCHANGED, seen } = outcome;
    return { label, state: STATES[state] ?? (state as CacheState), why, seen, folder: locate(outcome) };
  });
  for (const [state, states] of [
    ['stale', ['stale', 'failed']],
    ['unknown', ['unknown']],
    ['waiting', ['waiting']],
  ] as const) {
    const some = parts.filter((part) => states.some((each) => each === part.state));
    if (!some.length || (state === 'waiting' && some.length < parts.length)) continue;
    const isNew = (why: string): boolean => why === 'it has not run before' && some.length < parts.length;
    const reasons = new Set(
      some.map(({ label, why, state: own }) =>
        own === 'failed' ? `${label} failed last time` : isNew(why) ? `${label} is new` : why,
      ),
    );
    const share =
      state === 'stale' && !(reasons.size === 1 && reasons.has('it has not run before'))
        ? shareOf(some.length, parts.length)
        : '';
    return { state, why: share + someOf([...reasons], REASONS_NAMED), parts };
  }
  return obstacle?.state === 'stale'
    ? { state: 'stale', why: obstacle.why!, parts }
    : { state: 'cached', why: UNCHANGED, parts };
}

/** A run of a pipeline that is never recorded, and builds nothing. */
export async function dryHostOf(run: ResolvedRun, base: Base): Promise<PartHost> {
  const { graph, policy, options, definition, file } = run;
  const { store } = base.workspace;
  const id = randomUUID();
  const record = {
    format: 1,
    workflowId: 'dry-run',
    runId: id,
    name: run.name,
    options,
    startedAt: new Date().toISOString(),
    ...policy,
    timeout: undefined,
  } as const;
  return {
    ...base,
    graph,
    record,
    records: new RunRecords(store, id),
    folder: dirname(file ?? '.'),
    graphFile: file,
    released: await releasedParts(base.workspace, run.name),
    assertInSession: async () => {},
    findStep: (name) => Promise.reject(new Error(`A graph file has no step in code, such as ${name}.`)),
    handoverOf: (step, output) => definition!.handoverOf({ ...base, progress: () => {} }, step, output),
  };
}

/** How the steps that have activities of their own would end, for the steps that need them. */
export async function includedEnds(
  run: ResolvedRun,
  host: PartHost,
  isForgiving = false,
): Promise<{ looked: Map<string, Looked>; endOf(step: string): Promise<StepEnd> }> {
  const looked = await lookAtIncluded(run, host, isForgiving);
  const endOf = async (step: string): Promise<StepEnd> => {
    const { isKnown, output, state, why } = looked.get(step)!;
    const whole = { outcomes: [], isLabelled: false, isDated: false };
    return isKnown
      ? { ...whole, handover: await host.handoverOf(step, output) }
      : { ...whole, obstacle: state === 'unknown' ? { state, why } : { state: 'stale' } };
  };
  return { looked, endOf };
}

/**
 * In the order in which the steps are listed.
 * @param isForgiving Tells of a step that can't be planned, as for lack of its files, where a run would fail.
 */
export async function statusOf(run: ResolvedRun, base: Base, isForgiving = false): Promise<CacheStatus[]> {
  const host = { ...(await dryHostOf(run, base)), isForgiving };
  const { looked, endOf } = await includedEnds(run, host, isForgiving);
  const statuses = new Map<string, CacheStatus>();
  for (const [step, { state, why, parts }] of looked)
    statuses.set(step, {
      step,
      state,
      why,
      parts: parts?.length ? parts : [{ label: step, state, why }],
      warnings: [],
    });
  const steps = run.graph.nodes.flatMap(({ step, activity }) => (activity ? [] : step));
  const locate = ({ result, remains }: Outcome): string | undefined =>
    (result ?? remains) && base.workspace.locate(result?.ref ?? remains!);
  for (const { step, ended, tally } of await PartScheduler.run(host, { steps, session: 'none', endOf }))
    statuses.set(step, {
      step,
      ...statusOfParts(step, await ended, locate),
      seen: tally.seen,
      isBehind: tally.isBehind,
      warnings: [...tally.warnings],
    });
  return run.graph.listed.flatMap((step) => statuses.get(step) ?? []);
}

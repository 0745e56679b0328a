import { randomUUID } from 'node:crypto';
import { mapLimited } from '../../base/limit';
import { counted, someOf } from '../../base/wording';
import { withStepContext } from '../runner/step-context';
import { type Run, RunReader } from '../runs/reader';
import { type PlanRecord, RUNS, RunRecords } from '../runs/records';
import type { OrderedNode } from '../steps/node';
import type { BaseContext, SomeStep, StepContext } from '../steps/step';
import type { Store } from '../store/store';
import { changedOptions, changesOf } from './changes';
import { stepOf } from './definition';
import type { ResolvedPipeline } from './resolve-pipeline';
import { stepsOfRun } from './run-steps';

export interface Forecast {
  step: string;
  /** `unknown` follows a step that would run, whose output may or may not change. */
  state: 'cached' | 'stale' | 'unknown';
  why: string;
}

type Seen = Omit<Forecast, 'step'> & { output?: unknown; isKnown?: boolean };
type Pipeline = Pick<ResolvedPipeline, 'name' | 'options' | 'policy' | 'definition' | 'file'>;

const REASONS_NAMED = 5;
/** They say how a run goes, and not what it makes. */
const POLICY_OPTIONS = ['until', 'force', 'timeout'];

/** The step's plan in the newest of these runs that finished it, or else that planned it. */
async function lastPlanOf(
  store: Store,
  runs: Run[],
  step: string,
): Promise<{ plan: PlanRecord; options: unknown } | undefined> {
  const planIn = ({ folder, documents }: Run): string | undefined =>
    documents.filter(({ key }) => key.startsWith(`${folder}/${step}.plan-`)).sort((a, b) => b.modified - a.modified)[0]
      ?.key;
  const planned = runs.filter(planIn);
  const run =
    planned.findLast(({ folder, documents }) => documents.some(({ key }) => key === `${folder}/${step}.output.json`)) ??
    planned.at(-1);
  if (!run) return undefined;
  const records = new RunRecords(store, run.folder.slice(RUNS.length + 1));
  // Another run may remove these at any moment.
  const plan = await records.plan(planIn(run)!.slice(run.folder.length + 1, -'.json'.length)).catch(() => undefined);
  return plan && { plan, options: (await records.find())?.options };
}

async function look(step: SomeStep<never>, context: StepContext<never>, needs: never, runs: Run[]): Promise<Seen> {
  const { workspace } = context;
  const parts = await mapLimited((await step.plan?.(context, needs)) ?? [], 32, async (part) => {
    const ref = workspace.refFor(step.name, step.version, part.key);
    return { ...part, ref, result: await workspace.find(ref) };
  });
  const missing = parts.filter(({ result }) => !result);
  if (missing.length) {
    const last = await lastPlanOf(workspace.store, runs, context.step);
    if (!last) return { state: 'stale', why: 'it has not run before' };
    const earlier = new Map(last.plan.parts.map((part) => [part.label, part]));
    const options = changedOptions(last.options, context.options, POLICY_OPTIONS);
    const reasons = new Set([...options, ...missing.flatMap((part) => changesOf(part, earlier.get(part.label)))]);
    const share = parts.length > 1 ? `${missing.length} of ${counted(parts.length, 'part')}: ` : '';
    return { state: 'stale', why: share + someOf([...reasons], REASONS_NAMED) };
  }
  const preview = await step.preview?.(
    context,
    parts.map((part) => ({ ...part, result: part.result! })),
    needs,
  );
  if (preview && 'why' in preview) return { state: 'stale', why: preview.why };
  if (!preview && !step.plan) return { state: 'stale', why: 'it runs every time' };
  return {
    state: 'cached',
    why: 'nothing changed',
    isKnown: Boolean(preview),
    output: JSON.parse(JSON.stringify(preview?.output ?? null)),
  };
}

/** What a run would do, step by step. It plans and looks in the cache, but builds and publishes nothing. */
export async function dryRun(
  pipeline: Pipeline,
  nodes: readonly OrderedNode[],
  base: Pick<BaseContext<never>, 'workspace' | 'resources' | 'signal'>,
): Promise<Forecast[]> {
  const { definition, file, policy } = pipeline;
  const seen = new Map<string, Seen>();
  const outputOf = (step: string): unknown => seen.get(step)?.output;
  const ownStep =
    file && stepsOfRun({ id: randomUUID(), ...file }, definition, (step) => Promise.resolve(outputOf(step)));
  const runs = (await new RunReader(base.workspace.store).list()).filter(({ name }) => name === pipeline.name);
  const context = {
    ...base,
    options: pipeline.options as never,
    workflowId: 'dry-run',
    progress: () => {},
    assertInSession: async () => {},
  };

  async function foresee({ step: name, after }: OrderedNode): Promise<Seen> {
    if (policy.force.includes(name)) return { state: 'stale', why: 'it is forced' };
    const blind = after.filter((earlier) => seen.get(earlier)?.state !== 'unknown' && !seen.get(earlier)?.isKnown);
    if (blind.length) return { state: 'unknown', why: `it follows ${someOf(blind, REASONS_NAMED)}` };
    const step = (await stepOf(definition, name)) ?? (await ownStep!(name));
    const needs = Object.fromEntries(after.map((earlier) => [earlier, outputOf(earlier)])) as never;
    const earlier = { steps: [], warnings: [] };
    return withStepContext(context, { step: name, earlier }, (own) => look(step, own, needs, runs));
  }

  for (const node of nodes) seen.set(node.step, await foresee(node));
  return [...seen].map(([step, { state, why }]) => ({ step, state, why }));
}

import { dirname } from 'node:path';
import { InputError } from '../core/base/errors';
import type { GraphRecord } from '../core/engine/graph-files/graph-file';
import type { RunRecord, RunRecords } from '../core/engine/runs/records';
import type { SomeStep } from '../core/engine/steps/step';
import { newerFormat } from '../core/engine/store/manifest';
import { resolvePattern } from '../core/engine/store/pattern';
import { resultLost } from '../core/engine/store/shelf';
import type { WorkerSetup } from './setup';

const RUNS_REMEMBERED = 8;

type Steps = (name: string) => Promise<SomeStep<never>>;

/** A worker runs commands only for a pipeline that its own settings give a graph file, and in that file's folder. */
async function folderOf({ pipelines, folder }: WorkerSetup, name: string): Promise<string> {
  const all = await pipelines();
  const { graph } = Object.hasOwn(all, name) ? (all[name] as { graph?: string }) : {};
  if (graph !== undefined) return dirname(resolvePattern(folder, graph));
  throw new InputError(
    `This worker has no graph file for the pipeline ${name}, so it runs none of its steps.`,
    "Start every worker on the step's task queue with a temporal.yaml that has the pipeline.",
  );
}

async function load(setup: WorkerSetup, records: RunRecords): Promise<Steps> {
  const graph = await records.findGraph<GraphRecord>();
  if (!graph) throw resultLost("The run's record of its graph");
  if (graph.format > 1) throw newerFormat(`The graph of ${graph.pipeline}`, graph.format);
  const { stepsOfRun } = await import('../core/engine/pipelines/run-steps');
  const run = { id: records.id, graph, folder: await folderOf(setup, graph.pipeline) };
  const included = setup.definitions.find(({ name }) => name === graph.include);
  return stepsOfRun(run, included, async (step) => (await records.output(step)).output);
}

/** Finds a step in the graph that its run recorded. Of an activity's input, only the names count. */
export function fileStepFinder(
  setup: WorkerSetup,
): (records: RunRecords, record: RunRecord, name: string) => Promise<SomeStep<never>> {
  const recent = new Map<string, Steps>();
  return async (records, { endedAt, startedAt }, name) => {
    // Its commands may have been taken out of the file since.
    if (endedAt) throw new InputError('This run has ended.', 'Start another with runPipeline.');
    const key = `${records.id} ${startedAt}`;
    const steps = recent.get(key) ?? (await load(setup, records));
    recent.set(key, steps);
    for (const old of [...recent.keys()].slice(0, -RUNS_REMEMBERED)) recent.delete(old);
    return steps(name);
  };
}

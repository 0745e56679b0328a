import type { PipelineInput } from '../core/engine/pipelines/resolve-pipeline';
import type { StepReport } from '../core/engine/steps/step';
import type { TrainResult } from '../core/pipeline/contract/outputs';
import { control } from './control';
import { type GraphResult, plainOutcome, runAndTell, type Source } from './run-graph';
import { outcomeOf } from './train';

/** The result of `runPipeline`. With the delay pipeline's steps, it also has the fields that those give a training run. */
export interface PipelineResult extends GraphResult, Partial<Omit<TrainResult, keyof GraphResult | 'reads'>> {
  /** In the graph's order. `summary` is the step's summary.json, and for a `for-each` one for each label. */
  steps: (StepReport & { summary?: unknown })[];
  /** The folder of each step's files, in the workspace. */
  outputs: Record<string, string>;
}

type Gathered = PipelineResult & { summaries?: Record<string, unknown> };

const tell = (result: Gathered): string =>
  [result.model && outcomeOf(result as Gathered & TrainResult), plainOutcome(result)].filter(Boolean).join(' ');

/** Runs one of the worker's own pipelines. The worker reads its graph, so that no command travels through Temporal. */
export async function runPipeline(input?: PipelineInput): Promise<PipelineResult> {
  let order: string[] = [];
  const source: Source = {
    input,
    async open(id) {
      const opened = await control.crosswindOpenPipeline(id, input ?? {});
      order = opened.graph.map(({ step }) => step);
      return opened;
    },
    reopen: (id) => control.crosswindReopenPipeline(id, input ?? {}),
  };
  const { summaries = {}, steps, outputs = {}, ...result } = await runAndTell<Gathered>(source, tell);
  const told = new Map(Object.entries(summaries));
  const reports = order.flatMap((name) => steps.filter(({ step }) => step === name));
  return { ...result, steps: reports.map((report) => ({ ...report, summary: told.get(report.step) })), outputs };
}

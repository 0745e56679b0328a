import type { GraphSettings } from '../../engine/pipelines/resolve-pipeline';
import type { TrainOptions } from './options';

/** What temporal.yaml, or the plugin, says of a pipeline. */
export type PipelineSettings = TrainOptions & GraphSettings;

/** The pipelines that can train, with their options. One with a graph file counts only if it names flights to include. */
export function trainingPipelines(pipelines: Iterable<[string, PipelineSettings]>): Map<string, TrainOptions> {
  const training = [...pipelines].flatMap(([name, { graph, ...options }]) => {
    delete options.params;
    delete options.timeZone;
    return graph === undefined || options.flights || options.download ? [[name, options] as const] : [];
  });
  return new Map(training);
}

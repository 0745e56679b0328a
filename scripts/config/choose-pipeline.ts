import { InputError } from '../../core/base/errors';
import { parseOptions, type TrainOptions } from '../../core/pipeline/options/options';
import { trainingPipelines } from '../../core/pipeline/options/pipelines';
import { type Config, pipelinesOf } from './config';

function pipelineFor(given: TrainOptions, config: Config): TrainOptions | undefined {
  const { file } = config;
  const pipelines = trainingPipelines(Object.entries(pipelinesOf(config)));
  const named = pipelines.get(String(given.name ?? parseOptions({}).name));
  if (!named && !given.flights && !given.download && config.pipelines.has(String(given.name))) {
    throw new InputError(`The pipeline ${given.name} is a graph file's.`, `Use \`crosswind run ${given.name}\`.`, {
      file,
    });
  }
  // Whoever names all the data is not asking for some other pipeline's.
  if (named || !pipelines.size || (given.flights && given.weather) || given.download) return named;
  const names = [...pipelines.keys()];
  if (given.name === undefined && names.length === 1) return pipelines.get(names[0]);
  if (given.flights) return undefined;
  const problem = given.name === undefined ? 'There are several pipelines.' : `There is no pipeline ${given.name}.`;
  throw new InputError(problem, `Give --name one of ${names.join(', ')}, or give --flights and --weather.`, { file });
}

/** The options of the pipeline that the flags mean, with the flags on top. */
export const choosePipeline = (given: TrainOptions, config: Config): TrainOptions => ({
  ...pipelineFor(given, config),
  ...given,
});

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../base/errors';
import { loggerOver } from '../../engine/steps/logger';
import type { Logger } from '../../engine/steps/step';
import { resolvePattern } from '../../engine/store/pattern';
import type { StorageOptions } from '../../engine/store/workspace';
import type { Resources } from '../../engine/threads/job';
import { findWorkspace, openWorkspace } from '../../engine/workspace/open';
import { siteUrl } from '../../flights/download/addresses';
import { PATH_OPTIONS, READING_OPTIONS } from '../options/data';
import { parseOptions, type RunOptions, type TrainOptions } from '../options/options';
import type {
  Answer,
  Choices,
  ConnectionAnswer,
  ConnectionQuestion,
  NumberQuestion,
  Question,
  RouteAnswer,
  RouteQuestion,
  Served,
} from './question';
import { PredictionService } from './prediction-service';
import { RecentReports } from './recent-reports';

/** The run options that bear on a question. */
export const ASKING_OPTIONS = ['weather', 'stations', 'flights', ...READING_OPTIONS, 'iemUrl'] as const;

export interface PredictorOptions extends Pick<TrainOptions, (typeof ASKING_OPTIONS)[number]> {
  /** A folder or a bucket's URL. Default: `.crosswind`. */
  workspace?: string;
  /** Answers the questions that name none: `NAME` or `NAME@3`. Default: `delay`, or the only one. */
  model?: string;
  /** Fetch the last hours' reports from IEM when a question needs them. Default: false. */
  fetchWeather?: boolean;
  /** Hears of new champions and files, and of what goes wrong with them. Default: nothing does. */
  log?: Logger;
}

/** Answers about single flights from memory, with the present champions and files. */
export interface FlightPredictor {
  /** Rejects with an InputError whose `field` names what is wrong with the question. */
  predict(question: Question | NumberQuestion): Promise<Answer>;
  predict(questions: readonly (Question | NumberQuestion)[]): Promise<Answer[]>;
  /** With a date alone, it answers about each of the route's flights. */
  predict(route: RouteQuestion): Promise<RouteAnswer>;
  /** The chance that a traveller gets from the first flight to the second. */
  connection(question: ConnectionQuestion): Promise<ConnectionAnswer>;
  models(): Served[];
  /** A model's airlines and airports. */
  choices(model?: string): Promise<Choices>;
  close(): Promise<void>;
}

export function recentReportsFor(
  { iemUrl }: RunOptions,
  signal: AbortSignal,
  warn: (text: string) => void = () => {},
): RecentReports {
  if (iemUrl) siteUrl(iemUrl, 'iem-url');
  return new RecentReports(iemUrl, signal, warn);
}

export async function openFlightPredictor(
  { workspace: location = '.crosswind', model, fetchWeather, log = loggerOver(() => {}), ...given }: PredictorOptions,
  resources: Resources,
  storage?: StorageOptions,
): Promise<FlightPredictor> {
  const options = parseOptions(given);
  for (const name of PATH_OPTIONS) options[name] &&= resolvePattern('.', options[name]);
  const registry = await findWorkspace(location, storage);
  if (!registry) {
    throw new InputError(`There is no workspace at ${location}.`, 'Run crosswind train, or name another workspace.');
  }
  const closing = new AbortController();
  const { signal } = closing;
  const recent = fetchWeather ? recentReportsFor(options, signal, (text) => log.warn(text)) : undefined;
  // What is read goes into a workspace of our own, so the user's may be read-only, and doesn't grow.
  const folder = await mkdtemp(join(tmpdir(), 'crosswind-'));
  const remove = (): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 3 });
  try {
    const context = { options, resources, signal, workspace: await openWorkspace(folder, storage), progress() {} };
    const service = await PredictionService.open({ registry, context, model, recent, log });
    const watching = service.watch();
    return {
      predict: ((asked: unknown) =>
        Array.isArray(asked) ? service.predictAll(asked) : service.predict(asked)) as FlightPredictor['predict'],
      connection: (question) => service.connection(question),
      models: () => service.models(),
      choices: (name) => service.choices(name),
      async close() {
        closing.abort();
        await watching;
        await remove();
      },
    };
  } catch (error) {
    await remove();
    throw error;
  }
}

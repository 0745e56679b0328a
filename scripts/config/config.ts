import { existsSync } from 'node:fs';
import type { Place } from '../../core/base/errors';
import type { TriggerKeys } from '../../core/engine/triggers/trigger';
import type { TrainOptions } from '../../core/pipeline/options/options';
import type { PipelineSettings } from '../../core/pipeline/options/pipelines';
import type { Settings } from './settings';

export interface Pipeline {
  /** With its name, and with absolute paths. */
  options: TrainOptions & { name: string };
  /** The absolute path of its graph file. Without one it is the delay pipeline. */
  graph?: string;
  /** Of its graph's dates. */
  timeZone?: string;
  /** From its keys `param-NAME`. */
  params?: Record<string, string>;
  schedule?: { cron: string; timeZone: string; place: Place };
  trigger?: TriggerKeys & { place: Place };
}

/** A server, in the keys of Temporal's own command line. */
export type Environment = Record<string, string | undefined>;

/** What temporal.yaml says. */
export interface Config {
  /** Absent where there is no file. */
  file?: string;
  environments: Map<string, Environment>;
  pipelines: Map<string, Pipeline>;
  settings: Settings;
}

/** Reads the named file, or else the current folder's temporal.yaml if there is one. */
export async function loadConfig(named: string | undefined): Promise<Config> {
  const file = named ?? ['temporal.yaml', 'temporal.yml'].find((name) => existsSync(name));
  if (file === undefined) return { environments: new Map(), pipelines: new Map(), settings: {} };
  return (await import('./read-config')).readConfig(file);
}

/** The pipelines as a worker takes them. */
export const pipelinesOf = ({ pipelines }: Config): Record<string, PipelineSettings> =>
  Object.fromEntries(
    [...pipelines].map(([name, { options, graph, timeZone, params }]) => [
      name,
      { ...options, ...(graph && { graph }), ...(timeZone && { timeZone }), ...(params && { params }) },
    ]),
  );

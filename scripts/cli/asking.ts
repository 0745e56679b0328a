import { InputError } from '../../core/base/errors';
import { DEFAULT_NAME } from '../../core/model/registry/model-name';
import { resolveVersion } from '../../core/model/registry/resolve';
import { readModel } from '../../core/model/registry/versions';
import { weekOf } from '../../core/model/registry/weeks';
import type { ModelFile } from '../../core/model/scoring/model-file';
import { Answerer } from '../../core/pipeline/asking/answerer';
import { recentReportsFor } from '../../core/pipeline/asking/open';
import type { RecentReports } from '../../core/pipeline/asking/recent-reports';
import { ServingInputs } from '../../core/pipeline/asking/serving-inputs';
import type { Invocation } from './action';
import { findModel } from './find-model';
import { lendWorkspace } from './lend-workspace';
import { optionsOf } from './option-flags';

export interface AskingFlags {
  model?: string;
  fetchWeather?: boolean;
  workspace?: string;
}

async function modelOf(cli: Invocation<AskingFlags>): Promise<ModelFile> {
  const workspace = cli.flags.model === undefined && (await cli.existingWorkspace());
  if (!workspace) return findModel(cli, cli.flags.model ?? DEFAULT_NAME);
  const { ledger, entry } = await resolveVersion(workspace);
  return readModel(workspace.store, ledger.name, entry.version);
}

/** Puts one question about a date to the model and files that the flags name. The files' warnings come first in the answer. */
export async function askOnce<Answered extends { warnings: string[] }>(
  cli: Invocation<AskingFlags>,
  date: string,
  ask: (answerer: Answerer, inputs: ServingInputs, recent?: RecentReports) => Promise<Answered>,
): Promise<Answered> {
  const [options, model] = [optionsOf(cli.flags), await modelOf(cli)];
  const context = { options, resources: await cli.resources(), signal: cli.signal, progress: (): void => undefined };
  const recent = cli.flags.fetchWeather ? recentReportsFor(options, cli.signal) : undefined;
  const answerer = await Answerer.open(model, await weekOf(model, (await cli.existingWorkspace())?.store), context);
  return lendWorkspace(cli, async (workspace) => {
    const inputs = await ServingInputs.open(answerer, { ...context, workspace });
    const { problem } = await inputs.of(date.slice(0, 7));
    if (problem) throw new InputError(problem, '');
    const answered = await ask(answerer, inputs, recent);
    return { ...answered, warnings: [...inputs.warnings, ...answered.warnings] };
  });
}

export const MODEL_FLAG = [
  '--model <model>',
  'NAME (its champion), NAME@3 or a model file (default: delay, or the only one)',
] as const;

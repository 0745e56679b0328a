import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { percent } from '../core/base/wording';
import { outcomeOf } from '../core/flights/features/outcome';
import { DEFAULT_NAME } from '../core/model/registry/model-name';
import { resolveVersion } from '../core/model/registry/resolve';
import { readModel } from '../core/model/registry/versions';
import { weekOf } from '../core/model/registry/weeks';
import type { ModelFile } from '../core/model/scoring/model-file';
import { Answerer } from '../core/pipeline/asking/answerer';
import { recentReportsFor } from '../core/pipeline/asking/open';
import { parseQuestion, type Answer, type Question } from '../core/pipeline/asking/question';
import { ServingInputs } from '../core/pipeline/asking/serving-inputs';
import { action, type Invocation } from './cli/action';
import { addAskingFlags } from './cli/asking-flags';
import { findModel } from './cli/find-model';
import { lendWorkspace } from './cli/lend-workspace';
import { optionsOf } from './cli/option-flags';
import { printable, warn } from './cli/output';
import { table } from './cli/table';

interface Flags extends Omit<Question, 'model'> {
  model?: string;
  fetchWeather?: boolean;
  workspace?: string;
}

const KNOWING: Record<Answer['basis'], string> = {
  operations: "the schedule, the weather and how the day's flights are running",
  weather: 'the schedule and the weather',
  schedule: 'the schedule alone',
};

function answerText({ carrier, flight, from, to, at }: Question, answer: Answer): string {
  const { probability, usual, basis, model, reasons, weather } = answer;
  const asked = `${carrier}${flight ? ` ${flight}` : ''} from ${from.toUpperCase()} to ${to.toUpperCase()}`;
  const chance = (share: number): string => percent(share, share < 0.1 ? 1 : 0);
  const known = basis === 'operations' && !weather.used ? KNOWING[basis].replace(', the weather', '') : KNOWING[basis];
  return [
    printable(`${asked}, leaving ${at.replace('T', ' at ')}`),
    `The chance that it ${outcomeOf(model.outcome).event} is ${chance(probability)}, against ${chance(usual)} for all flights.`,
    '',
    ...(reasons.length
      ? [table(reasons.map(({ text, share }) => [share > 0 ? '  raises it' : '  lowers it', text])), '']
      : []),
    printable(`${model.name}@${model.version} answered on the basis ${basis}: it knew ${known}.`),
  ].join('\n');
}

async function modelOf(cli: Invocation<Flags>): Promise<ModelFile> {
  const workspace = cli.flags.model === undefined && (await cli.existingWorkspace());
  if (!workspace) return findModel(cli, cli.flags.model ?? DEFAULT_NAME);
  const { ledger, entry } = await resolveVersion(workspace);
  return readModel(workspace.store, ledger.name, entry.version);
}

async function predict(cli: Invocation<Flags>): Promise<void> {
  const { carrier, from, to, at, flight, arrives, fetchWeather } = cli.flags;
  const question = parseQuestion({ carrier, from, to, at, flight, arrives });
  const [options, model] = [optionsOf(cli.flags), await modelOf(cli)];
  const context = { options, resources: await cli.resources(), signal: cli.signal, progress: (): void => undefined };
  const recent = fetchWeather ? recentReportsFor(options, cli.signal) : undefined;
  const answerer = await Answerer.open(model, await weekOf(model, (await cli.existingWorkspace())?.store), context);
  const answer = await lendWorkspace(cli, async (workspace) => {
    const inputs = await ServingInputs.open(answerer, { ...context, workspace });
    const { problem } = await inputs.of(at.slice(0, 7));
    if (problem) throw new InputError(problem, '');
    const { warnings, ...rest } = await answerer.answer(question, inputs, recent);
    return { ...rest, warnings: [...inputs.warnings, ...warnings] };
  });
  answer.warnings.forEach(warn);
  cli.print(answer, () => answerText(question, answer));
}

export function define(command: Command): void {
  command
    .requiredOption('--carrier <code>', "the airline's code, such as AA")
    .requiredOption('--from <airport>', "the origin's code, such as DFW")
    .requiredOption('--to <airport>', "the destination's code")
    .requiredOption('--at <time>', "the scheduled departure on the origin's clock, such as 2024-09-08T17:15")
    .option('--flight <number>', 'the flight number, which helps to find it in the usual week')
    .option('--arrives <time>', "the scheduled arrival on the destination's clock (default: the usual one)")
    .option('--model <model>', 'NAME (its champion), NAME@3 or a model file (default: delay, or the only one)');
  addAskingFlags(command).action(action(predict));
}

import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { outcomeOf } from '../core/flights/features/outcome';
import { minutesText } from '../core/pipeline/asking/minutes-text';
import {
  QuestionError,
  parseQuestion,
  type Answer,
  type Asked,
  type RouteAnswer,
} from '../core/pipeline/asking/question';
import { action, type Invocation } from './cli/action';
import { chanceText, flightName, flightText } from './cli/answer-words';
import { askOnce, type AskingFlags, MODEL_FLAG } from './cli/asking';
import { addAskingFlags } from './cli/asking-flags';
import { printable, warn } from './cli/output';
import { table } from './cli/table';

type Flags = Omit<Asked, 'model'> & AskingFlags;

const KNOWING: Record<Answer['basis'], string> = {
  operations: "the schedule, the weather and how the day's flights are running",
  weather: 'the schedule and the weather',
  schedule: 'the schedule alone',
};

function answerText(answer: Answer): string {
  const { probability, usual, minutes, chances, basis, model, reasons, weather } = answer;
  const known = basis === 'operations' && !weather.used ? KNOWING[basis].replace(', the weather', '') : KNOWING[basis];
  return [
    printable(flightText(answer)),
    `The chance that it ${outcomeOf(model.outcome).event} is ${chanceText(probability)}, against ${chanceText(usual)} for all flights.`,
    ...(minutes ? [minutesText(minutes)] : []),
    ...(chances
      ? [
          `At least 30 minutes late: ${chanceText(chances[30])}. An hour: ${chanceText(chances[60])}. Two hours: ${chanceText(chances[120])}.`,
        ]
      : []),
    '',
    ...(reasons.length
      ? [table(reasons.map(({ text, share }) => [share > 0 ? '  raises it' : '  lowers it', text])), '']
      : []),
    printable(`${model.name}@${model.version} answered on the basis ${basis}: it knew ${known}.`),
  ].join('\n');
}

function routeText({ flights }: RouteAnswer): string {
  if (!flights.length) return 'No flights.';
  const [{ from, to, at, usual, model }] = flights;
  const rows = flights.map((one) => [
    flightName(one),
    one.at.slice(11),
    one.arrives ?? '',
    chanceText(one.probability),
  ]);
  return [
    printable(`${from} to ${to} on ${at.slice(0, 10)}, the most reliable first`),
    '',
    table([['Flight', 'Leaves', 'Arrives', 'Chance'], ...rows]),
    '',
    printable(
      `The chance is that it ${outcomeOf(model.outcome).event}, which is ${chanceText(usual)} for all flights.`,
    ),
    printable(`${model.name}@${model.version} answered, with the times of its usual week.`),
  ].join('\n');
}

/** The page and the API get the same messages, so those name no flag. */
function namingFlag(error: unknown, given: Record<string, unknown>): unknown {
  const isMissing = error instanceof QuestionError && error.field in given && given[error.field] === undefined;
  return isMissing ? new InputError(error.message, `Add --${error.field}.`) : error;
}

async function predict(cli: Invocation<Flags>): Promise<void> {
  const { carrier, from, to, at, flight, arrives } = cli.flags;
  const given = { carrier, from, to, at, flight, arrives };
  const asked = parseQuestion(given);
  const answer = await askOnce(cli, at, (answerer, inputs, recent) => answerer.ask(asked, inputs, recent)).catch(
    (error: unknown) => {
      throw namingFlag(error, given);
    },
  );
  const ofFlights = 'flights' in answer ? answer.flights.flatMap(({ warnings }) => warnings) : [];
  new Set([...answer.warnings, ...ofFlights]).forEach((text) => warn(text));
  cli.print(answer, () => ('flights' in answer ? routeText(answer) : answerText(answer)));
}

const EXAMPLES = `
Examples:
  crosswind predict --carrier AA --flight 1234 --at 2024-09-08
  crosswind predict --from DFW --to ORD --at 2024-09-08
  crosswind predict --carrier AA --from DFW --to ORD --at 2024-09-08T17:15`;

export function define(command: Command): void {
  command
    .requiredOption('--at <time>', "the date, or the departure on the origin's clock, such as 2024-09-08T17:15")
    .option('--carrier <airline>', "the airline's name or code, such as AA")
    .option('--flight <number>', 'the flight number, by which it is found in the usual week')
    .option('--from <airport>', "the origin's name or code, such as DFW")
    .option('--to <airport>', "the destination's name or code")
    .option('--arrives <time>', "the scheduled arrival on the destination's clock (default: the usual one)")
    .option(...MODEL_FLAG)
    .addHelpText('after', EXAMPLES);
  addAskingFlags(command).action(action(predict));
}

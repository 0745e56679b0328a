import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { answerConnection } from '../core/pipeline/asking/connection';
import { parseConnection, type ConnectionAnswer } from '../core/pipeline/asking/question';
import { action, type Invocation } from './cli/action';
import { chanceText, flightText } from './cli/answer-words';
import { askOnce, type AskingFlags, MODEL_FLAG } from './cli/asking';
import { addAskingFlags } from './cli/asking-flags';
import { printable, warn } from './cli/output';

interface Flags extends AskingFlags {
  first: string;
  second: string;
  at?: string;
  via?: string;
  minutesNeeded?: string;
}

/** A flight's designator, or a whole question as JSON. */
function flightIn(flag: string, text: string): object {
  if (!text.trim().startsWith('{')) return { flight: text.trim() };
  try {
    return JSON.parse(text) as object;
  } catch {
    throw new InputError(
      `${flag} is not JSON.`,
      'Give a flight such as AA1234, or {"carrier": "AA", "from": "DFW", …}.',
    );
  }
}

function connectionText({ probability, layover, minutesNeeded, first, second }: ConnectionAnswer): string {
  return [
    printable(`${flightText(first)}, due at ${first.arrives}`),
    printable(flightText(second)),
    `The layover is ${layover} minutes. The chance that both fly, and leave you ${minutesNeeded} minutes to change, is ${chanceText(probability)}.`,
  ].join('\n');
}

async function connection(cli: Invocation<Flags>): Promise<void> {
  const { first, second, at, via, minutesNeeded } = cli.flags;
  const asked = parseConnection({
    first: { at, to: via, ...flightIn('--first', first) },
    second: flightIn('--second', second),
    minutesNeeded: /^\d+$/.test(minutesNeeded ?? '') ? Number(minutesNeeded) : minutesNeeded,
  });
  const answer = await askOnce(cli, asked.first.at, (answerer, inputs, recent) =>
    answerConnection(answerer, asked, inputs, recent),
  );
  answer.warnings.forEach(warn);
  cli.print(answer, () => connectionText(answer));
}

const EXAMPLES = `
Examples:
  crosswind connection --first AA1234 --second AA567 --at 2024-09-08
  crosswind connection --first '{"carrier": "AA", "from": "AUS", "to": "DFW", "at": "2024-09-08T15:10"}' --second AA567`;

export function define(command: Command): void {
  command
    .requiredOption(
      '--first <flight>',
      "the airline's code and the number, such as AA1234, or predict's question as JSON",
    )
    .requiredOption('--second <flight>', 'the flight to change to, in the same way')
    .option('--at <date>', "the first flight's date, such as 2024-09-08")
    .option('--via <airport>', 'where you change, if the two meet at several')
    .option('--minutes-needed <minutes>', 'the least time between the two (default: 30)')
    .option(...MODEL_FLAG)
    .addHelpText('after', EXAMPLES);
  addAskingFlags(command).action(action(connection));
}

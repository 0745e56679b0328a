import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, nameOf } from '../../core/base/errors';
import { builtFile } from '../../core/base/paths';
import { exit, Interrupted, isInterrupted } from './lifetime';
import { OutputClosed, paint, printJson, printable, printedJson } from './output';

type Commands = Record<string, [summary: string, load: () => Promise<{ define(command: Command): void }>]>;

const EXAMPLES = `
Examples:
  crosswind demo
  crosswind train --flights data/flights --weather data/weather --test last:1m
  crosswind help train

Exit status: 0 done, 2 your options or files are wrong, 1 anything else.`;

async function programOf(commands: Commands, words: string[]): Promise<Command> {
  const { version } = JSON.parse(readFileSync(builtFile('../package.json'), 'utf8')) as { version: string };
  const program = new Command('crosswind')
    .description('Runs data pipelines on Temporal, among them one that trains a flight-delay model every night.')
    .option('--workspace <dir>', 'where results and models are kept: a folder, s3://… or az://… (default: .crosswind)')
    .option('--json', 'print one JSON value on stdout')
    .option('--config <file>', 'the settings file (default: temporal.yaml, if there is one)')
    .version(version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', "print a command's help")
    .addHelpText('after', EXAMPLES)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  for (const [name, [summary, load]] of Object.entries(commands)) {
    const command = program.command(name).summary(summary);
    if (!words.includes(name)) continue;
    command.description(`${summary[0].toUpperCase()}${summary.slice(1)}.`);
    (await load()).define(command);
  }
  return program;
}

function failureOf(error: unknown, help: string): { status: number; message: string } {
  if (error instanceof CommanderError) {
    const problem = error.code === 'commander.help' ? 'name a command' : error.message.replace(/^error: /, '');
    const sentences = problem.replace(/\.?\n\((.*)\)$/, '. $1').replace(/(?<![.?])$/, '.');
    const hint = error.code === 'commander.excessArguments' ? ' Put quotes around a glob, or a value with spaces.' : '';
    return { status: 2, message: `${sentences[0].toUpperCase()}${sentences.slice(1)}${hint} See \`${help}\`.` };
  }
  if (nameOf(error) === 'InputError') return { status: 2, message: messageOf(error) };
  if (isInterrupted() && nameOf(error) !== 'MachineError' && !(error instanceof Interrupted))
    return { status: 1, message: 'Cancelled.' };
  if (codeOf(error) === 'ENOSPC') {
    return { status: 1, message: `The disk is full (${messageOf(error)}). Make room, then run the command again.` };
  }
  return { status: 1, message: messageOf(error) };
}

/** Runs the command that the process's arguments name, and ends the process with its status. */
export async function runCommandLine(commands: Commands): Promise<void> {
  const words = process.argv.slice(2);
  const fail = (error: unknown): Promise<never> => {
    const command = words.find((word) => Object.hasOwn(commands, word));
    const { status, message } = failureOf(error, command ? `crosswind ${command} --help` : 'crosswind --help');
    if (process.env.CROSSWIND_DEBUG) console.error(error);
    if (words.includes('--json') && !printedJson()) printJson({ error: message });
    return exit(status, `${paint('red', 'error:', process.stderr)} ${printable(message)}\n`);
  };
  process.on('uncaughtException', (error) => void fail(error));
  // Node's own status for work that can never go on is 0.
  process.once('beforeExit', () => void fail(new Error('The command stopped before it had finished.')));
  try {
    await (await programOf(commands, words)).parseAsync();
  } catch (error) {
    const isDone = error instanceof OutputClosed || (error instanceof CommanderError && error.exitCode === 0);
    if (!isDone) await fail(error);
  }
  await exit(0);
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { nearestOf } from '../core/base/nearest';
import { counted, someOf } from '../core/base/wording';
import { type OpenPart, withPart } from '../core/engine/pipelines/open-part';
import { partOf } from '../core/engine/runs/approvals';
import { action, type Invocation } from './cli/action';
import { exit } from './cli/lifetime';
import { note, printable } from './cli/output';
import { paramsOf, resolveHere, withParamFlag } from './running/pipelines';
import { indented } from './runs/approval-text';

const EXAMPLES = `
Examples:
  crosswind shell sales total
  crosswind shell sales clean:january.csv -c 'ls "$OUT"'`;

function greeting(name: string, { command, failure, stale }: OpenPart): string {
  return [
    `This shell has the folders and variables of ${name}. $IN and $OUT are copies, which go when it ends.`,
    stale.length > 0 && `A run would build ${someOf(stale)} again. $IN has what was last built.`,
    failure && `It failed last time: ${failure.message}`,
    failure?.files && `$OUT has the ${counted(failure.files, 'file')} that it left.`,
    command && `Its command is:\n${indented(command.trimEnd())}`,
  ]
    .filter(Boolean)
    .join('\n');
}

async function shell(cli: Invocation<{ param?: string[]; command?: string }>): Promise<void> {
  const [name, part] = cli.args.length > 1 ? cli.args : [undefined, cli.args[0]];
  const [step, label] = part.split(/:(.*)/s) as [string, string?];
  const input = { name, params: paramsOf(cli.flags.param) };
  const { listed, pipeline } = (await resolveHere(cli, input)).graph;
  if (!listed.includes(step))
    throw new InputError(`${pipeline} has no step ${step}.`, nearestOf(step, listed, 'steps'));
  const run = await resolveHere(cli, { ...input, until: step });
  const base = { workspace: await cli.workspace(), resources: await cli.resources(), signal: cli.signal };
  const status = await withPart(run, base, { step, label }, async (open) => {
    const [{ command }, title] = [cli.flags, printable(partOf({ step, label: open.label }))];
    if (command === undefined) note(printable(greeting(title, open)));
    // Start-up files would add variables that the part doesn't get. A prompt is expanded, so a label can't be in it.
    const child = spawn('bash', ['--norc', ...(command === undefined ? [] : ['-c', command])], {
      cwd: open.folder,
      env: { ...open.env, PS1: `(${step}) \\$ ` },
      stdio: 'inherit',
    });
    cli.signal.addEventListener('abort', () => child.kill('SIGHUP'));
    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return code ?? 128 + constants.signals[signal];
  });
  await exit(status);
}

export function define(command: Command): void {
  withParamFlag(command.usage('[options] [pipeline] <step[:label]>'))
    .argument('<pipeline>', 'a pipeline of temporal.yaml, which may be left out if it is the only one')
    .argument('[step[:label]]', 'a step, and which of its parts (default: the only one, or the first that failed)')
    .option('-c, --command <text>', 'run this in the shell, and end with its status')
    .addHelpText('after', EXAMPLES)
    .action(action(shell));
}

import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { nearestOf } from '../core/base/nearest';
import { partName } from '../core/engine/graph/labels';
import { compareRuns } from '../core/engine/history/compare';
import { isUnderWay } from '../core/engine/history/entry';
import { filterRuns, type RunFilter, STATUSES } from '../core/engine/history/find-runs';
import { LogReader, type Printed } from '../core/engine/history/logs';
import { withoutGonePaths } from '../core/engine/history/present';
import { RunHistory } from '../core/engine/history/run-history';
import { action, type Invocation } from './cli/action';
import { note, printable, writeOut } from './cli/output';
import { howToAnswer } from './runs/approval-text';
import type { DecisionFlags } from './runs/decide';
import { namedLines, readable } from './runs/log-text';
import { listed, runNamed } from './runs/named';
import { compareText, listText, showText } from './runs/texts';
import { addServerFlags } from './server/target';

const LINES_BY_DEFAULT = 20;
const RUN = "a workflow id, or a pipeline's name for its latest run";

function limitOf({ flags: { limit }, json }: Invocation<{ limit?: string }>): number {
  if (limit === undefined) return json ? Infinity : LINES_BY_DEFAULT;
  if (/^[1-9]\d*$/.test(limit)) return Number(limit);
  throw new InputError(`--limit can't be ${JSON.stringify(limit)}.`, 'Give a whole number from 1.');
}

async function list(cli: Invocation<RunFilter & { limit?: string }>): Promise<void> {
  const [[pipeline], limit] = [cli.args, limitOf(cli)];
  const workspace = await cli.existingWorkspace();
  const all = workspace ? (await new RunHistory(workspace.store).list()).reverse() : [];
  const runs = filterRuns(all, { ...cli.flags, pipeline });
  const shown = runs.slice(0, limit);
  const names = [...new Set(all.map((run) => run.pipeline))];
  const none = !all.length
    ? `There is no run in ${cli.location} yet.`
    : pipeline === undefined || names.includes(pipeline)
      ? 'No run matches.'
      : `There is no run of ${pipeline} in ${cli.location} yet. ${nearestOf(pipeline, names, 'pipelines that have run')}`;
  cli.print(shown.map(listed), () => (shown.length ? listText(shown) : printable(none)));
  if (!cli.json && runs.length > shown.length)
    note(`These are the last ${limit} of ${runs.length}. --limit shows more.`);
}

async function show(cli: Invocation): Promise<void> {
  const named = await runNamed(cli, cli.args[0]);
  const story = await withoutGonePaths(named.store, named.story);
  const { runId, steps, warnings, files, notices, requests, decisions, cancellation } = story;
  cli.print({ ...listed(story), runId, steps, warnings, files, notices, requests, decisions, cancellation }, () =>
    [showText(story), ...(requests ? [howToAnswer(cli, story.workflowId)] : [])].join('\n\n'),
  );
}

async function compare(cli: Invocation): Promise<void> {
  const [{ story: a }, { story: b }] = [await runNamed(cli, cli.args[0]), await runNamed(cli, cli.args[1])];
  const comparison = compareRuns(a, b);
  cli.print({ a: listed(a), b: listed(b), ...comparison }, () => compareText(a, b, comparison));
}

async function restore(cli: Invocation): Promise<void> {
  const restoring = await import('./runs/restore');
  const restored = await restoring.restore(cli, (await runNamed(cli, cli.args[0])).story);
  cli.print({ restored }, () => restoring.restoredText(restored));
}

async function logs(cli: Invocation<{ follow?: boolean }>): Promise<void> {
  const [name, only] = cli.args as [string, string?];
  const { store, story } = await runNamed(cli, name);
  const reader = new LogReader(store, story.id, { only, order: story.steps.map(({ step }) => step) });
  const [steps, wanted] = [story.steps.map(({ step }) => step), only?.split(':')[0]];
  // A run that has only just begun has no steps yet.
  if (wanted !== undefined && !steps.includes(wanted) && (steps.length || !isUnderWay(story)))
    throw new InputError(`The run ${story.workflowId} has no step ${wanted}.`, nearestOf(wanted, steps, 'steps'));
  const source = cli.flags.follow ? reader.follow(cli.signal) : reader.look();
  if (cli.json) {
    const printed: Printed[] = [];
    for await (const each of source) printed.push(each);
    return cli.print(printed, () => '');
  }
  async function* withHeadings(): AsyncGenerator<string> {
    for await (const { step, label, text } of source)
      yield `${printable(`==> ${partName(step, label || step)} <==`)}\n${readable(text)}`;
  }
  let isSilent = true;
  for await (const text of cli.flags.follow ? namedLines(source) : withHeadings()) {
    isSilent = false;
    await writeOut(`${text}\n`);
  }
  if (isSilent) note(`${printable(only ?? story.workflowId)} printed nothing. A part that was cached did not run.`);
}

function defineDecision(parent: Command, name: string, description: string): Command {
  const command = parent
    .command(name)
    .description(description)
    .argument('<run>', RUN)
    .option('--why <text>', "the reason, for the run's history")
    .option('--by <name>', "who decides, for the run's history (default: your user name)");
  const decide = async (cli: Invocation<DecisionFlags>): Promise<void> => {
    const { answer, cancel } = await import('./runs/decide');
    return name === 'cancel' ? cancel(cli) : answer(cli, name === 'approve');
  };
  if (name !== 'cancel') command.option('--step <step>', 'only this step, or STEP:LABEL (default: all that wait)');
  return addServerFlags(command).action(action(decide));
}

export function define(command: Command): void {
  command
    .command('list')
    .description('list runs, newest first, with how each ended')
    .argument('[pipeline]', 'default: all')
    .option('--status <words>', `any of ${STATUSES.join(', ')}, with commas between them`)
    .option('--since <time>', 'only runs that began on this day or later, in UTC: 2026-01-31, or "2026-01-31 18:00"')
    .option('--until <time>', 'only runs that began on this day or earlier')
    .option('--date <day>', 'only runs that began on this day, or in a month such as 2026-01')
    .option('--limit <n>', `how many (default: ${LINES_BY_DEFAULT}, and with --json all)`)
    .action(action(list));
  command
    .command('show')
    .description("show a run's parameters, steps, parts, summaries and files, also while it runs")
    .argument('<run>', RUN)
    .action(action(show));
  command
    .command('logs')
    .description("print what a run's steps printed")
    .argument('<run>', RUN)
    .argument('[step]', 'a step, or the part STEP:LABEL (default: all)')
    .option('-f, --follow', 'go on printing until the run ends')
    .action(action(logs));
  command
    .command('compare')
    .description("set two runs' parameters and summaries side by side")
    .argument('<a>', RUN)
    .argument('<b>', 'another')
    .action(action(compare));
  defineDecision(command, 'approve', 'show what a waiting run would ship, and let it go on').option(
    '-y, --yes',
    "in a terminal, don't ask again",
  );
  defineDecision(command, 'reject', 'fail the parts that wait for approval');
  defineDecision(command, 'cancel', 'stop a run, and keep its finished parts');
  command
    .command('restore')
    .description('publish again what a run published')
    .argument('<run>', RUN)
    .action(action(restore));
}

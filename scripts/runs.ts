import { stripVTControlCharacters } from 'node:util';
import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { nearestOf } from '../core/base/nearest';
import { isUnderWay, type RunEntry, type RunStory } from '../core/engine/history/entry';
import { RunHistory } from '../core/engine/history/run-history';
import { storySoFar } from '../core/engine/history/story';
import { logsPrefix, partOfLog } from '../core/engine/runs/part-log';
import type { Store } from '../core/engine/store/store';
import { action, type Invocation } from './cli/action';
import { note, printable, writeOut } from './cli/output';
import { listText, showText } from './runs/texts';

const LINES_BY_DEFAULT = 20;

const listed = ({ workflowId, pipeline, params, status, outcome, startedAt, finishedAt }: RunEntry): object => ({
  ...{ workflowId, pipeline, params, status, outcome, startedAt },
  finishedAt: finishedAt ?? null,
});

function limitOf({ flags: { limit }, json }: Invocation<{ limit?: string }>): number {
  if (limit === undefined) return json ? Infinity : LINES_BY_DEFAULT;
  if (/^[1-9]\d*$/.test(limit)) return Number(limit);
  throw new InputError(`--limit can't be ${JSON.stringify(limit)}.`, 'Give a whole number from 1.');
}

async function list(cli: Invocation<{ limit?: string }>): Promise<void> {
  const [[pipeline], limit] = [cli.args, limitOf(cli)];
  const workspace = await cli.existingWorkspace();
  const all = workspace ? (await new RunHistory(workspace.store).list()).reverse() : [];
  const runs = all.filter((run) => pipeline === undefined || run.pipeline === pipeline);
  const shown = runs.slice(0, limit);
  const none = `There is no run${pipeline === undefined ? '' : ` of ${printable(pipeline)}`} in ${cli.location} yet.`;
  cli.print(shown.map(listed), () => (shown.length ? listText(shown) : none));
  if (!cli.json && runs.length > shown.length)
    note(`These are the last ${limit} of ${runs.length}. --limit shows more.`);
}

/** A workflow id may have served several runs. It means the latest, as a pipeline's name does. */
async function runNamed(cli: Invocation): Promise<{ store: Store; story: RunStory }> {
  const [name] = cli.args;
  const workspace = await cli.existingWorkspace();
  if (!workspace) {
    throw new InputError(
      `There is no run ${name}, as there is no workspace at ${cli.location}.`,
      'Name one with --workspace.',
    );
  }
  const { store } = workspace;
  const history = new RunHistory(store);
  const runs = await history.list();
  const entry = (['workflowId', 'id', 'pipeline'] as const)
    .map((field) => runs.findLast((run) => run[field] === name))
    .find(Boolean);
  if (!entry) throw new InputError(`There is no run ${name} in ${cli.location}.`, 'See `crosswind runs list`.');
  return { store, story: (await history.find(entry.id)) ?? (await storySoFar(store, entry)) };
}

async function show(cli: Invocation): Promise<void> {
  const { story } = await runNamed(cli);
  const { runId, steps, warnings, files, notices } = story;
  cli.print({ ...listed(story), runId, steps, warnings, files, notices }, () => showText(story));
}

async function restore(cli: Invocation): Promise<void> {
  const restoring = await import('./runs/restore');
  const restored = await restoring.restore(cli, (await runNamed(cli)).story);
  cli.print({ restored }, () => restoring.restoredText(restored));
}

async function logs(cli: Invocation): Promise<void> {
  const { store, story } = await runNamed(cli);
  const [, wanted] = cli.args;
  const all = (await store.list(logsPrefix(story.id))).map(({ key }) => ({ key, ...partOfLog(key) }));
  const steps = [...new Set([...story.steps, ...all].map(({ step }) => step))];
  // A run that is under way may have yet to reach the step.
  if (wanted !== undefined && !steps.includes(wanted) && !isUnderWay(story)) {
    throw new InputError(`The run ${story.workflowId} has no step ${wanted}.`, nearestOf(wanted, steps, 'steps'));
  }
  const parts = all
    .filter(({ step }) => wanted === undefined || step === wanted)
    .sort((a, b) => steps.indexOf(a.step) - steps.indexOf(b.step));
  const printed: { step: string; label: string; text: string }[] = [];
  for (const { key, step, label } of parts) {
    const text = new TextDecoder().decode((await store.read(key))?.bytes);
    if (cli.json) printed.push({ step, label, text });
    else
      await writeOut(printable(`==> ${step}${label && label !== step ? ` (${label})` : ''} <==\n${readable(text)}\n`));
  }
  if (cli.json) cli.print(printed, () => '');
  else if (!parts.length)
    note(`${printable(wanted ?? story.workflowId)} printed nothing. A part that was cached did not run.`);
}

/** Without colours, and with each redrawing of a progress bar on a line of its own. */
const readable = (text: string): string => stripVTControlCharacters(text).replace(/\r\n?/g, '\n').trimEnd();

export function define(command: Command): void {
  const RUN = "a workflow id, or a pipeline's name for its latest run";
  command
    .command('list')
    .description('list runs, newest first, with how each ended')
    .argument('[pipeline]', 'default: all')
    .option('--limit <n>', `how many (default: ${LINES_BY_DEFAULT}, and with --json all)`)
    .action(action(list));
  command
    .command('show')
    .description("show a run's steps, parts, warnings and files")
    .argument('<run>', RUN)
    .action(action(show));
  command
    .command('logs')
    .description("print what a run's steps printed")
    .argument('<run>', RUN)
    .argument('[step]', 'default: all')
    .action(action(logs));
  command
    .command('restore')
    .description('publish again what a run published')
    .argument('<run>', RUN)
    .action(action(restore));
}

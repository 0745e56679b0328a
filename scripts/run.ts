import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { someOf } from '../core/base/wording';
import { findRun } from '../core/engine/history/find-runs';
import type { PipelineInput } from '../core/engine/pipelines/resolve-pipeline';
import { SUMMARIES_LEFT_OUT } from '../core/engine/pipelines/result';
import { partOf } from '../core/engine/runs/approvals';
import { pipelineStart } from '../workers/pipeline-start';
import { outcomeOfSteps } from '../workflows/outcome';
import type { PipelineResult } from '../workflows/pipeline';
import { progressOfReport } from '../workflows/progress';
import { action, type Invocation } from './cli/action';
import { commandLine } from './cli/command-line';
import { nearby } from './cli/nearby';
import { note, printable, warn } from './cli/output';
import { table } from './cli/table';
import { addSettingFlags, joinedByCommas } from './config/settings';
import { launch, type Order } from './running/launch';
import { paramsOf, resolveHere, withParamFlag } from './running/pipelines';
import { describeStep } from './running/view';
import { addServerFlags, type ServerFlags, targetOf } from './server/target';

interface Flags extends ServerFlags, Pick<PipelineInput, 'until' | 'force' | 'touch' | 'dates'> {
  param?: string[];
  dryRun?: boolean;
  follow?: boolean;
}

const EXAMPLES = `
Examples:
  crosswind run
  crosswind run sales --param region=us --until clean
  crosswind run sales --dates 2026-01-01..2026-01-31 --force clean:2026-01-15
  crosswind run sales --dry-run`;

function describe({ steps, outputs, published, model }: PipelineResult): string {
  const placeOf = (step: string): string =>
    [published, outputs].flatMap((places) => (Object.hasOwn(places, step) ? nearby(places[step]) : [])).at(0) ?? '';
  const rows = steps.map((report) => [
    report.step,
    describeStep(progressOfReport(report)),
    printable(placeOf(report.step)),
  ]);
  const verdict =
    model &&
    `${model.name}@${model.version} ${model.promoted ? 'is the champion' : 'is not the champion'}. ${printable(model.reason)}`;
  return [table(rows, ['Step', 'Result', 'Files']), outcomeOfSteps(steps), verdict].filter(Boolean).join('\n\n');
}

/** What was too large to travel through Temporal is in the workspace, if this machine has that. */
async function withAllSummaries(cli: Invocation, result: PipelineResult): Promise<PipelineResult> {
  const workspace =
    result.warnings.some((warning) => warning.startsWith(SUMMARIES_LEFT_OUT)) && (await cli.existingWorkspace());
  const story = workspace && (await findRun(workspace.store, result.workflowId));
  if (!story) return result;
  const summaries = new Map(story.steps.map(({ step, summary }) => [step, summary]));
  return {
    ...result,
    steps: result.steps.map((report) => ({ ...report, summary: summaries.get(report.step) })),
    outputs: Object.fromEntries(Object.entries(story.files).filter(([step]) => summaries.has(step))),
    warnings: result.warnings.filter((warning) => !warning.startsWith(SUMMARIES_LEFT_OUT)),
  };
}

/** Names the shell of the first part that failed in the user's own command. */
async function tellWhereToLook(cli: Invocation, workflowId: string | undefined, params: string[] = []): Promise<void> {
  const workspace = !cli.signal.aborted && (await cli.existingWorkspace().catch(() => undefined));
  const story = workspace && workflowId && (await findRun(workspace.store, workflowId).catch(() => undefined));
  if (!story) return;
  const failed = story.steps
    .flatMap(({ step, entries = [] }) => entries.map((entry) => ({ step, ...entry })))
    .find(({ state, startedAt }) => state === 'failed' && startedAt);
  if (!failed) return;
  const words = ['shell', story.pipeline, partOf(failed), ...params.flatMap((pair) => ['--param', pair])];
  note(printable(`To look into it${failed.folder ? ', with what it left in $OUT' : ''}: ${commandLine(cli, words)}`));
}

async function run(cli: Invocation<Flags>): Promise<void> {
  const { until, force, touch, dates, param, dryRun } = cli.flags;
  const input = { name: cli.args[0] as string | undefined, params: paramsOf(param), until, force, touch, dates };
  const config = await cli.config();
  const target = targetOf(cli.flags, config);
  // On a named server the pipelines are the workers', whose files we need not have.
  const isTheirs = target.endpoint && !dryRun && input.name !== undefined && !config.pipelines.has(input.name);
  const resolved = isTheirs ? undefined : await resolveHere(cli, input);
  if (dryRun) return (await import('./running/dry-run')).printDryRun(cli, resolved!);

  const name = resolved?.name ?? cli.args[0];
  const order: Order = {
    command: 'run',
    name,
    target,
    showsOutput: cli.flags.follow,
    start: () => Promise.resolve(pipelineStart({ ...input, name })),
    // A dead command's run may have looked at files that have changed since, so it is never picked up. Its parts are kept.
    request: Promise.resolve([randomUUID()]),
    queues: [...new Set(resolved?.graph.nodes.flatMap(({ taskQueue }) => taskQueue ?? []))],
  };
  let started: string | undefined;
  const ended = await launch(cli, { ...order, onStart: (workflowId) => (started = workflowId) }).catch(
    async (error: unknown) => {
      await tellWhereToLook(cli, started, param);
      throw error;
    },
  );
  const result = await withAllSummaries(cli, ended as PipelineResult);
  cli.print(result, () => describe(result));
  result.warnings.forEach(warn);
  const failed = result.steps.flatMap(({ step, state }) => (state === 'failed' ? step : []));
  if (!failed.length) return;
  await tellWhereToLook(cli, started, param);
  throw new Error(`${someOf(failed)} failed. All that doesn't need what failed has finished.`);
}

export function define(command: Command): void {
  withParamFlag(command.argument('[pipeline]', 'a pipeline of temporal.yaml (default: the only one)'))
    .option('--dry-run', 'say which steps would run and why, and run none')
    .option('-f, --follow', "print the commands' output as it comes")
    .option('--until <step>', 'stop after this step')
    .option('--dates <a..b>', 'build only these dates, and what they need')
    .option(
      '--force <step>',
      'build this step, or the part STEP:LABEL, again though it is cached; several may be given',
      joinedByCommas,
    )
    .option(
      '--touch <step>',
      'take this step, or the part STEP:LABEL, as up to date without running it',
      joinedByCommas,
    );
  addSettingFlags(addServerFlags(command), ['threads', 'memory', 'cacheDir', 'cacheSize', 'temporalBin'])
    .addHelpText('after', EXAMPLES)
    .action(action(run));
}

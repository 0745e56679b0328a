import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import type { PipelineInput, ResolvedPipeline } from '../core/engine/pipelines/resolve-pipeline';
import { resolvePattern } from '../core/engine/store/pattern';
import { pipelineStart } from '../workers/pipeline-start';
import type { PipelineResult } from '../workflows/pipeline';
import { progressOfReport } from '../workflows/progress';
import { action, type Invocation } from './cli/action';
import { nearby } from './cli/nearby';
import { printable, warn } from './cli/output';
import { table } from './cli/table';
import { addSettingFlags, joinedByCommas } from './config/settings';
import { launch } from './running/launch';
import { resolveHere } from './running/pipelines';
import { describeStep } from './running/view';
import { addServerFlags, type ServerFlags, targetOf } from './server/target';

interface Flags extends ServerFlags, Pick<PipelineInput, 'until' | 'force'> {
  param?: string[];
  dryRun?: boolean;
}

const EXAMPLES = `
Examples:
  crosswind run
  crosswind run sales --param region=us --until clean
  crosswind run sales --dry-run`;

function paramsOf(pairs: string[] = []): Record<string, string> {
  const entries = pairs.map((pair) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new InputError(`--param can't be ${JSON.stringify(pair)}.`, 'Give NAME=VALUE.');
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}

function describe({ steps, outputs, model }: PipelineResult, pipeline: ResolvedPipeline | undefined): string {
  const { file } = pipeline ?? {};
  const rows = steps.map((report) => {
    const published = !report.state && file?.graph.steps.find(({ name }) => name === report.step)?.publish;
    const folder = published
      ? resolvePattern(file.folder, published)
      : Object.hasOwn(outputs, report.step)
        ? outputs[report.step]
        : '';
    return [report.step, describeStep(progressOfReport(report)), printable(nearby(folder))];
  });
  const verdict =
    model &&
    `\n\n${model.name}@${model.version} ${model.promoted ? 'is the champion' : 'is not the champion'}. ${printable(model.reason)}`;
  return table(rows, ['Step', 'Result', 'Files']) + (verdict ?? '');
}

async function run(cli: Invocation<Flags>): Promise<void> {
  const { until, force, param, dryRun } = cli.flags;
  const input = { name: cli.args[0] as string | undefined, params: paramsOf(param), until, force };
  const config = await cli.config();
  const target = targetOf(cli.flags, config);
  // On a named server the pipelines are the workers', whose files we need not have.
  const isTheirs = target.endpoint && !dryRun && input.name !== undefined && !config.pipelines.has(input.name);
  const pipeline = isTheirs ? undefined : await resolveHere(cli, input);
  if (dryRun) return (await import('./running/dry-run')).printDryRun(cli, pipeline!);

  const name = pipeline?.name ?? cli.args[0];
  const result = (await launch(cli, {
    command: 'run',
    name,
    target,
    start: () => Promise.resolve(pipelineStart({ ...input, name })),
    request: Promise.resolve([input, pipeline?.options, pipeline?.file]),
    queues: [...new Set(pipeline?.nodes.flatMap(({ taskQueue }) => taskQueue ?? []))],
  })) as PipelineResult;
  cli.print(result, () => describe(result, pipeline));
  result.warnings.forEach(warn);
  const failed = result.steps.flatMap(({ step, state }) => (state === 'failed' ? step : []));
  if (failed.length)
    throw new Error(
      `${failed.join(', ')} failed. The steps that don't need ${failed.length > 1 ? 'them' : 'it'} have finished.`,
    );
}

export function define(command: Command): void {
  command
    .argument('[pipeline]', 'a pipeline of temporal.yaml (default: the only one)')
    .option(
      '--param <name=value>',
      "set one of the graph file's parameters; several may be given",
      (pair, earlier: string[] = []) => [...earlier, pair],
    )
    .option('--dry-run', 'say which steps would run and why, and run none')
    .option('--until <step>', 'stop after this step')
    .option('--force <step>', 'build this step again though it is cached; several may be given', joinedByCommas);
  addSettingFlags(addServerFlags(command), ['threads', 'memory', 'cacheDir', 'cacheSize', 'temporalBin'])
    .addHelpText('after', EXAMPLES)
    .action(action(run));
}

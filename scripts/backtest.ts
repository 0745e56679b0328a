import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { formatPeriod } from '../core/base/period';
import type { Metrics } from '../core/model/evaluation/outputs';
import { checkFormula } from '../core/model/formula/check';
import type { Backtest } from '../core/pipeline/backtest/backtest';
import { optionsIn } from '../core/pipeline/options/champion-recipe';
import { between } from '../core/pipeline/options/kinds';
import { promotionOptions } from '../core/pipeline/options/promotion';
import { action, type Invocation } from './cli/action';
import { flagOf } from './cli/option-flags';
import { note, warn } from './cli/output';
import { table } from './cli/table';
import { checkOptions } from './training/checks';
import { addTrainFlags } from './training/flags';

const DEFAULT_FOLDS = 4;
/** These of `train` are about a version, or a run on a server. They are taken so that its command line can be reused. */
const IDLE = [
  ...Object.keys(promotionOptions),
  ...[
    'refit',
    'until',
    'force',
    'timeout',
    'keep',
    'maxSize',
    'address',
    'namespace',
    'taskQueue',
    'env',
    'temporalBin',
  ],
];

const EXAMPLES = `
The folds divide the test period between them, and each trains only on days before its own.
Options that no flag gives come from the pipeline of that name in temporal.yaml.

Examples:
  crosswind backtest --flights data/flights --weather data/weather
  crosswind backtest --test last:6m --folds 6 --train-on last:13m`;

function foldsIn(text: string | undefined): number {
  const parsed = between(2, 100, 'whole number').safeParse(text ?? DEFAULT_FOLDS);
  if (parsed.success) return parsed.data;
  throw new InputError(`--folds can't be ${JSON.stringify(text)}.`, `Give ${parsed.error.issues[0].message}.`);
}

function summaryOf({ folds, spread, pooled }: Backtest): string {
  const names = ['auc', 'logLoss', 'brier'] as const;
  const figures = (valueOf: (name: keyof Metrics) => number): string[] => names.map((name) => valueOf(name).toFixed(4));
  const headings = ['AUC', 'Log loss', 'Brier'];
  const each = folds.map(({ train, test, rows, metrics }, at) => [
    ...[at + 1, train, test, rows.test],
    ...figures((name) => metrics[name]),
  ]);
  const together = [
    ['Mean of the folds', ...figures((name) => spread[name].mean)],
    ['Their standard deviation', ...figures((name) => spread[name].sd)],
    [`All ${pooled.days} test days together`, ...figures((name) => pooled.metrics[name])],
    ['95% interval, from', ...figures((name) => pooled.intervals[name][0])],
    ['to', ...figures((name) => pooled.intervals[name][1])],
  ];
  return [
    table(each, ['Fold', 'Trained on', 'Tested on', 'Flights', ...headings]),
    table(together, ['', ...headings]),
    'The interval comes from resampling whole test days. No version was added.',
  ].join('\n\n');
}

async function run(cli: Invocation<{ folds?: string }>): Promise<void> {
  const [count, given] = [foldsIn(cli.flags.folds), await cli.pipeline()];
  await checkOptions(given);
  const options = await optionsIn((await cli.existingWorkspace())?.store, given);
  await checkFormula(options);
  const idle = IDLE.filter((name) => Object.hasOwn(cli.flags, name)).map(flagOf);
  if (idle.length) warn(`A backtest runs here and adds no version, so it ignores ${idle.join(', ')}.`);
  const { backtest } = await import('../core/pipeline/backtest/backtest');
  const [workspace, resources] = [await cli.workspace(), await cli.resources()];
  const context = {
    options,
    workspace,
    resources,
    signal: cli.signal,
    progress: (): void => undefined,
  };
  const result = await backtest(context, count, ({ test }, at) =>
    note(`Fold ${at + 1} of ${count}: ${formatPeriod(test)}`),
  );
  result.warnings.forEach(warn);
  cli.print(result, () => summaryOf(result));
}

export function define(command: Command): void {
  addTrainFlags(command.option('--folds <n>', `how many test periods to try (default: ${DEFAULT_FOLDS})`));
  for (const option of command.options) if (IDLE.includes(option.attributeName())) option.hideHelp();
  command.addHelpText('after', EXAMPLES).action(action(run));
}

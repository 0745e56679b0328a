import { readFile } from 'node:fs/promises';
import type { Baselines } from '../../core/model/evaluation/outputs';
import { nearby } from '../cli/nearby';
import { counted, formatCount } from '../../core/base/wording';
import { isUrl } from '../../core/engine/store/pattern';
import { unusedNote } from '../../core/model/evaluation/wording';
import type { Basis, FittedModel } from '../../core/model/scoring/model-file';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import type { Invocation } from '../cli/action';
import { commandLine } from '../cli/command-line';
import { briefSummary, fitSummary, hasManyTerms, modelSummary, wrap } from '../cli/model-summary';
import { paint, printable, warn } from '../cli/output';
import { table } from '../cli/table';
import { formatSeconds } from '../running/view';

const FILES: Record<keyof TrainResult['files'], string> = {
  report: 'Report',
  model: 'Model',
  sample: 'Sample',
  predictions: 'Predictions',
  joined: 'Joined table',
  binary: 'Binary table',
  rejects: 'Rejected flights',
  weatherRejects: 'Rejected reports',
};

const KNOWING: Record<Basis, string> = {
  operations: 'operations too',
  weather: 'the schedule and weather alone',
  schedule: 'the schedule alone',
};

/** Undefined where the model lies on a worker's disk, out of our sight. */
async function modelOf(cli: Invocation, { model, files }: TrainResult): Promise<FittedModel | undefined> {
  if (!model || !files.model) return undefined;
  try {
    if (!isUrl(files.model)) return JSON.parse(await readFile(files.model, 'utf8')) as FittedModel;
    const workspace = files.model.startsWith(cli.location) ? await cli.existingWorkspace() : undefined;
    const { resolveModel } = await import('../../core/model/registry/resolve');
    return workspace && (await resolveModel(workspace, `${model.name}@${model.version}`));
  } catch {
    return undefined;
  }
}

function rowsLine(rows: NonNullable<TrainResult['rows']>): string {
  const { flights, train, test, noOutcome, incomplete, excluded, rejected } = rows;
  const uses = Object.entries({ train, test, 'without an outcome': noOutcome, incomplete, 'left out': excluded });
  const shares = uses.flatMap(([use, count]) => (count === undefined ? [] : `${formatCount(count)} ${use}`));
  const total =
    flights === undefined ? '' : counted(flights, 'flight') + (shares.length ? `: ${shares.join(', ')}` : '');
  return [total, rejected ? counted(rejected, 'unreadable line') : ''].filter(Boolean).join('; ');
}

function verdict({ model, unchanged, steps }: TrainResult): string {
  if (!model) return `Stopped after ${steps.at(-1)?.step}, as asked.`;
  const version = paint('bold', `${model.name}@${model.version}`);
  const standing = model.promoted ? 'is the champion' : model.held ? 'is held for review' : 'was not promoted';
  if (unchanged) {
    const champion = model.champion ? `. The champion is ${model.name}@${model.champion}` : '';
    return `Nothing is new, so no version was added: this is ${version}${model.promoted ? ', the champion' : champion}.`;
  }
  // The command gets a line of its own, so that it can be copied whole.
  const reason = model.command ? model.reason.replace(` ${model.command}`, '') : model.reason;
  return (
    wrap(`${version} ${standing}. ${printable(reason)}`) + (model.command ? `\n  ${printable(model.command)}` : '')
  );
}

function modelParagraph(cli: Invocation, { model: version }: TrainResult, model: FittedModel): string {
  if (!hasManyTerms(model) || !version) return modelSummary(model);
  const show = commandLine(cli, ['models', 'show', `${version.name}@${version.version}`]);
  return `${briefSummary(model)}\nFor its formula and coefficients: ${printable(show)}`;
}

function summaryOf(cli: Invocation, result: TrainResult, model: FittedModel | undefined): string {
  const { rows, fit, metrics, files, warnings } = result;
  const places = Object.entries(FILES).flatMap(([name, label]) => {
    const path = files[name as keyof typeof FILES];
    return path ? [[label, nearby(path)]] : [];
  });
  const scores =
    metrics &&
    `Test: ${paint('bold', `AUC ${metrics.auc.toFixed(4)}`)}, log loss ${metrics.logLoss.toFixed(4)}, Brier score ${metrics.brier.toFixed(4)}`;
  const figures = ({ auc, logLoss }: Baselines['history']): string =>
    `AUC ${auc.toFixed(4)}, log loss ${logLoss.toFixed(4)}`;
  const { bases = [], baselines } = result;
  const answering = bases.find(({ unproven }) => !unproven);
  const others = bases
    .filter((one) => one !== answering)
    .map((one) => `  from ${KNOWING[one.basis]}: ${figures(one.metrics)}${unusedNote(one)}`);
  const yardsticks = baselines && [
    `  the average by carrier, route and hour: ${figures(baselines.history)}`,
    `  a constant: ${figures(baselines.constant)}`,
  ];
  const paragraphs = [
    model ? modelParagraph(cli, result, model) : fit && fitSummary(fit),
    [rows && rowsLine(rows) && `Rows: ${rowsLine(rows)}`, scores, ...others, ...(yardsticks ?? []), verdict(result)]
      .filter(Boolean)
      .join('\n'),
    table(places),
    // Last, so that they are on the screen when the command ends.
    warnings.map((warning) => wrap(`${paint('yellow', 'Warning:')} ${printable(warning)}`)).join('\n'),
    `Done in ${formatSeconds(performance.now())}.`,
  ];
  return `\n${paragraphs.filter(Boolean).join('\n\n')}`;
}

export async function printResult(cli: Invocation, result: TrainResult): Promise<void> {
  if (cli.json) result.warnings.forEach((warning) => warn(warning));
  const model = cli.json ? undefined : await modelOf(cli, result);
  cli.print(result, () => summaryOf(cli, result, model));
}

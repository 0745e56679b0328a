import { formatPeriod } from '../../core/base/period';
import { counted, formatCount, percent } from '../../core/base/wording';
import { joinSettingsOf, type JoinSettings } from '../../core/flights/features/join-settings';
import {
  isWaiting,
  wasChampion,
  type Decision,
  type Ledger,
  type VersionEntry,
} from '../../core/model/registry/records';
import type { Version } from '../../core/model/registry/versions';
import { modelSummary, wrap } from '../cli/model-summary';
import { printable } from '../cli/output';
import { table } from '../cli/table';

/** `live, lead 2, align utc`. */
function joinText(settings: JoinSettings): string {
  const { recipe, ...others } = joinSettingsOf(settings);
  return [recipe, ...Object.entries(others).map(([name, value]) => `${name} ${value}`)].join(', ');
}

export const minuteOf = (iso: string): string => iso.slice(0, 16).replace('T', ' ');
/** Only the first line is wrapped. Those after it are a command's output, such as a traceback, and keep their layout. */
function bullet(text: string): string {
  const [first, ...output] = printable(text).split('\n');
  return [wrap(`- ${first}`), ...output.map((line) => `  ${line}`.trimEnd())].join('\n');
}

export const bullets = (heading: string, lines: string[]): string[] =>
  lines.length ? ['', `${heading}:`, ...lines.map(bullet)] : [];

export function standingOf(ledger: Ledger, entry: VersionEntry): string {
  const [{ champions }, { version, converged }] = [ledger, entry];
  if (version === champions.at(-1)) return 'champion';
  if (champions.includes(version)) return 'former champion';
  if (wasChampion(ledger, version)) return 'rolled back';
  if (isWaiting(ledger, entry)) return 'held for review';
  return converged ? 'not promoted' : 'not converged';
}

export function listText(ledgers: Ledger[]): string {
  const rows = ledgers.flatMap((ledger) =>
    ledger.versions.map((entry) => {
      const { version, createdAt, settings, metrics } = entry;
      const figures = [metrics.auc, metrics.logLoss].map((figure) => figure.toFixed(4));
      return [
        `${ledger.name}@${version}`,
        standingOf(ledger, entry),
        minuteOf(createdAt),
        settings.recipe,
        settings.test,
        ...figures,
      ];
    }),
  );
  const held = ledgers
    .filter(({ hold }) => hold)
    .map(({ name }) => `The champion of ${name} was chosen by hand, and holds until there is new data.`);
  return [table(rows, ['Model', 'Standing', 'Made (UTC)', 'Recipe', 'Tested on', 'AUC', 'Log loss']), ...held].join(
    '\n',
  );
}

export const actionOf = ({ action, by }: Decision): string =>
  action === 'rolled back' ? 'rolled back to' : `${action} by ${by === 'gate' ? 'the promotion rule' : 'hand'}`;

export function historyText(decisions: (Decision & { name: string })[]): string {
  const rows = decisions.map((one) => [minuteOf(one.at), `${one.name}@${one.version}`, actionOf(one), one.reason]);
  const series = decisions.flatMap(({ name, watch }) => {
    if (!watch) return [];
    const { version, period, rows, auc, testAuc, logLoss, predicted, actual, drift } = watch;
    const figures = [auc, testAuc, logLoss].map((figure) => figure?.toFixed(4) ?? '-');
    return [
      [`${name}@${version}`, period, rows, ...figures, percent(predicted), percent(actual), drift ? 'drift' : ''],
    ];
  });
  const header = ['Model', 'Days', 'Flights', 'AUC', 'In its test', 'Log loss', 'Predicted', 'Actual', ''];
  return [
    table(rows, ['When (UTC)', 'Model', 'Decision', 'Reason']),
    ...(series.length ? ['', 'The champion, on days that it never saw:', table(series, header)] : []),
  ].join('\n');
}

interface Shown {
  champion: boolean;
  decisions: Decision[];
  warnings: string[];
  files: Record<string, string>;
}

export function showText({ record, model }: Version, shown: Shown, all?: boolean): string {
  const { name, version, createdAt, workflowId, settings, periods, rows, metrics, changes } = record;
  return [
    `${name}@${version}${shown.champion ? ', the champion' : ''}`,
    table([
      ['Made', `${minuteOf(createdAt)} UTC by ${workflowId}, from ${counted(model.madeBy.files.length, 'file')}`],
      ['Recipe', joinText(settings)],
      ['Trained on', `${formatCount(rows.train)} flights of ${formatPeriod(periods.train)}`],
      ['Tested on', `${formatCount(rows.test)} flights of ${formatPeriod(periods.test)}`],
      [
        'Metrics',
        `AUC ${metrics.auc.toFixed(4)}, log loss ${metrics.logLoss.toFixed(4)}, Brier ${metrics.brier.toFixed(4)}`,
      ],
    ]),
    '',
    modelSummary(model, { all }),
    ...bullets(
      'Decisions',
      shown.decisions.map((one) => `${minuteOf(one.at)}, ${actionOf(one)}: ${one.reason}`),
    ),
    ...bullets('Since the version before', changes),
    ...bullets('Warnings', shown.warnings),
    '',
    table(Object.entries(shown.files)),
  ].join('\n');
}

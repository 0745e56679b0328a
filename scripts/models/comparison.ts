import { formatPeriod } from '../../core/base/period';
import { formatCount } from '../../core/base/wording';
import type { Metrics } from '../../core/model/evaluation/outputs';
import { differingTerms, termChanges } from '../../core/model/predictor/term-changes';
import { changesBetween } from '../../core/model/registry/changes';
import { favourText } from '../../core/model/registry/reasons';
import { actionOf, sameData, type Ledger, type VersionRecord } from '../../core/model/registry/records';
import type { Version } from '../../core/model/registry/versions';
import type { Rescored } from '../../core/pipeline/rescoring/rescore';
import { wrap } from '../cli/model-summary';
import { printable } from '../cli/output';
import { table, type Cell } from '../cli/table';
import { bullets, minuteOf } from './texts';

type Side = Pick<VersionRecord, 'name' | 'version' | 'createdAt' | 'settings' | 'rows' | 'fit' | 'metrics'> &
  VersionRecord['verdict'] & { champion: boolean };

export interface SideBySide {
  /** Each with the metrics of its own test. */
  versions: Side[];
  /** If not, those metrics are no measure of one against the other. */
  sameTestRows: boolean;
  /** Both on the same flights, with `metrics` in the order of `versions`. Null if that can't be done: `notes` says why. */
  rescored: { test: string; rows: number; late: number; metrics: Metrics[] } | null;
  notes: string[];
  /** From the first to the second. */
  terms: { added: string[]; removed: string[] };
  changes: string[];
}

function notesOn(rescored: Rescored, records: VersionRecord[], sameTestRows: boolean): string[] {
  if ('both' in rescored) return records.flatMap((record) => favourText({ ...record, record }, rescored.test) ?? []);
  const fallback = sameTestRows
    ? 'The figures are those recorded when each was made, on the same test rows.'
    : "The figures are those recorded when each was made, on test rows of its own, so a change need not be the model's.";
  return [`They were not scored again. ${rescored.whyNot}`, fallback];
}

export function comparisonOf(
  [before, after]: [Version, Version],
  ledgers: [Ledger, Ledger],
  rescored: Rescored,
): SideBySide {
  const [a, b] = [before.record, after.record];
  const sameTestRows = sameData(a.data, b.data) && a.settings.test === b.settings.test && a.rows.test === b.rows.test;
  return {
    versions: [a, b].map(({ name, version, createdAt, settings, rows, fit, metrics, verdict }, side) => {
      const champion = version === ledgers[side].champions.at(-1);
      return { name, version, champion, ...verdict, createdAt, settings, rows, fit, metrics };
    }),
    sameTestRows,
    rescored:
      'both' in rescored
        ? {
            test: formatPeriod(rescored.test),
            rows: rescored.both[0].rows,
            late: rescored.both[0].late,
            metrics: rescored.both.map(({ metrics }) => metrics),
          }
        : null,
    notes: notesOn(rescored, [a, b], sameTestRows),
    terms: differingTerms(before.model, after.model),
    changes: [...changesBetween(before, after), ...termChanges(before.model, after.model)],
  };
}

function metricsTable(labels: string[], [first, second]: Metrics[]): string {
  const row = (label: string, name: keyof Metrics): Cell[] => {
    const change = second[name] - first[name];
    return [label, first[name].toFixed(5), second[name].toFixed(5), `${change < 0 ? '' : '+'}${change.toFixed(5)}`];
  };
  return table([row('AUC', 'auc'), row('Log loss', 'logLoss'), row('Brier score', 'brier')], ['', ...labels, 'Change']);
}

export function comparisonText({ versions, rescored, notes, changes }: SideBySide): string {
  const labels = versions.map(({ name, version }) => `${name}@${version}`);
  const row = (label: string, cell: (side: Side) => Cell): Cell[] => [label, ...versions.map(cell)];
  const rows = [
    row('Champion', ({ champion }) => (champion ? 'yes' : 'no')),
    row('Made (UTC)', ({ createdAt }) => minuteOf(createdAt)),
    row('Recipe', ({ settings }) => settings.recipe),
    row('Tested on', ({ settings }) => settings.test),
    row('Training rows', (side) => side.rows.train),
    row('Test rows', (side) => side.rows.test),
    row('Coefficients', ({ fit }) => fit.rank),
    row('Converged', ({ fit }) => (fit.converged ? 'yes' : 'no')),
  ];
  return [
    table(rows, ['', ...labels]),
    '',
    rescored ? `Both on the same ${formatCount(rescored.rows)} flights of ${rescored.test}:` : 'Each in its own test:',
    metricsTable(labels, rescored?.metrics ?? versions.map(({ metrics }) => metrics)),
    ...notes.map((note) => wrap(printable(note))),
    ...bullets(`From ${labels[0]} to ${labels[1]}`, changes),
    ...bullets(
      'The promotion rule',
      versions.map((side, at) => `${labels[at]} was ${actionOf(side)}. ${side.reason}`),
    ),
  ].join('\n');
}

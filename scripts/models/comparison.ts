import { changesBetween } from '../../core/model/registry/changes';
import { sameData } from '../../core/model/registry/identity';
import type { Ledger, VersionRecord } from '../../core/model/registry/records';
import type { Version } from '../../core/model/registry/versions';
import { table, type Cell } from '../cli/table';
import { bullets, minuteOf } from './texts';

type Side = Pick<VersionRecord, 'name' | 'version' | 'createdAt' | 'settings' | 'rows' | 'fit' | 'metrics'> &
  VersionRecord['verdict'] & { champion: boolean };

export interface SideBySide {
  versions: Side[];
  /** If not, the metrics are no measure of one against the other. */
  sameTestRows: boolean;
  /** From the first to the second. */
  changes: string[];
}

export function comparisonOf([before, after]: [Version, Version], ledgers: [Ledger, Ledger]): SideBySide {
  const [a, b] = [before.record, after.record];
  return {
    versions: [a, b].map(({ name, version, createdAt, settings, rows, fit, metrics, verdict }, side) => {
      const champion = version === ledgers[side].champions.at(-1);
      return { name, version, champion, ...verdict, createdAt, settings, rows, fit, metrics };
    }),
    sameTestRows: sameData(a.data, b.data) && a.settings.test === b.settings.test && a.rows.test === b.rows.test,
    changes: changesBetween(before, after),
  };
}

export function comparisonText({ versions, sameTestRows, changes }: SideBySide): string {
  const labels = versions.map(({ name, version }) => `${name}@${version}`);
  const row = (label: string, cell: (side: Side) => Cell): Cell[] => [label, ...versions.map(cell)];
  const metric = (label: string, name: keyof Side['metrics']): Cell[] => {
    const change = versions[1].metrics[name] - versions[0].metrics[name];
    return [...row(label, ({ metrics }) => metrics[name].toFixed(5)), `${change < 0 ? '' : '+'}${change.toFixed(5)}`];
  };
  const rows = [
    row('Champion', ({ champion }) => (champion ? 'yes' : 'no')),
    row('Made (UTC)', ({ createdAt }) => minuteOf(createdAt)),
    row('Recipe', ({ settings }) => settings.recipe),
    row('Tested on', ({ settings }) => settings.test),
    row('Training rows', (side) => side.rows.train),
    row('Test rows', (side) => side.rows.test),
    row('Coefficients', ({ fit }) => fit.rank),
    row('Converged', ({ fit }) => (fit.converged ? 'yes' : 'no')),
    metric('AUC', 'auc'),
    metric('Log loss', 'logLoss'),
    metric('Brier score', 'brier'),
  ];
  return [
    table(rows, ['', ...labels, 'Change']),
    ...(sameTestRows ? [] : ['', "Each was tested on rows of its own, so a change need not be the model's."]),
    ...bullets(`From ${labels[0]} to ${labels[1]}`, changes),
    ...bullets(
      'The promotion rule',
      versions.map(({ promoted, reason }, side) => `${promoted ? 'Promoted' : 'Refused'} ${labels[side]}. ${reason}`),
    ),
  ].join('\n');
}

import { formatPeriod } from '../../core/base/period';
import { counted } from '../../core/base/wording';
import type { RawFacts } from '../../core/flights/sources/inspect/describe';
import { modelSummary } from '../cli/model-summary';
import { printable } from '../cli/output';
import { table } from '../cli/table';
import type { BinaryFacts, Finding, ModelFacts } from './findings';
import { firstNames, missingShare, rawText } from './raw-text';

function binaryText({ path, rows, blocks, columns, files }: BinaryFacts): string {
  const days = files.flatMap((file) => (file.days ? [file.days.from, file.days.to] : []));
  const period = days.length ? `, ${formatPeriod({ from: Math.min(...days), to: Math.max(...days) })}` : '';
  const figure = (value: number | null): string => (value === null ? 'NA' : String(Number(value.toPrecision(6))));
  const lines = columns.map((column) => [
    column.name,
    column.type,
    missingShare(rows ? column.missing / rows : 0),
    column.type === 'factor'
      ? `${counted(column.levels.length, 'level')}: ${firstNames(column.levels)}`
      : `low ${figure(column.low)}, high ${figure(column.high)}`,
  ]);
  return [
    `Binary data set: ${printable(path)}`,
    `${counted(rows, 'row')} in ${counted(blocks, 'block')} and ${counted(files.length, 'file')}${period}`,
    '',
    table(lines, ['Column', 'Type', 'Missing', 'Values']),
  ].join('\n');
}

function modelText(model: ModelFacts): string {
  const { name, version, recipe, lead, madeBy } = model;
  const origin = `Made on ${madeBy.createdAt.slice(0, 10)} from ${counted(madeBy.files.length, 'file')}, by workflow ${madeBy.workflowId}`;
  const title = `Model ${name}@${version}: recipe ${recipe}, with a lead of ${counted(lead, 'hour')}`;
  return `${printable(`${title}\n${origin}`)}\n\n${modelSummary(model)}`;
}

export function findingsText(findings: Finding[]): string {
  const raw = findings.filter((finding): finding is RawFacts => finding.kind !== 'binary' && finding.kind !== 'model');
  const others = findings.flatMap((finding) =>
    finding.kind === 'binary' ? binaryText(finding) : finding.kind === 'model' ? modelText(finding) : [],
  );
  return [...(raw.length ? [rawText(raw)] : []), ...others].join('\n\n');
}

import { clipped } from '../../core/base/wording';
import { type Compared, compareValues } from '../../core/engine/history/compare';
import { type ApprovalRequest, type Decision, partOf } from '../../core/engine/runs/approvals';
import type { Invocation } from '../cli/action';
import { commandLine } from '../cli/command-line';
import { printable } from '../cli/output';
import { table } from '../cli/table';

const LONGEST_VALUE = 60;
const MOST_VALUES = 40;
const MOST_REQUESTS = 10;

/** A figure keeps all its digits, since two runs may differ only in the last. */
export const valueText = (value: unknown): string =>
  value === null ? '-' : clipped(typeof value === 'string' ? value : JSON.stringify(value), LONGEST_VALUE);

export const indented = (text: string): string => text.replace(/^(?=.)/gm, '  ');

/** The first few, and how many more there are. */
export function tableOfSome(rows: string[][], header: string[], most = MOST_VALUES): string {
  const more = rows.length > most ? `\nand ${rows.length - most} more, which --json lists` : '';
  return table(rows.slice(0, most), header) + more;
}

export const comparedRow = ({ name, a, b, differs }: Compared): string[] => [
  name,
  valueText(a),
  valueText(b),
  differs ? '*' : '',
];

function requestText(request: ApprovalRequest): string {
  const { changes, summaries, approvedSummaries } = request;
  const values = compareValues(approvedSummaries, summaries).sort((a, b) => Number(b.differs) - Number(a.differs));
  const against = approvedSummaries
    ? `Since it was last approved${changes.length ? ':' : ', none of its files has changed.'}`
    : `It has not been approved before.${changes.length ? ' It may read:' : ''}`;
  const files = changes.map((change) => (approvedSummaries ? change : change.replace(/ is new$/, '')));
  const figures = approvedSummaries
    ? tableOfSome(values.map(comparedRow), ['Summary', 'Approved', 'Now'])
    : tableOfSome(
        values.map(({ name, b }) => [name, valueText(b)]),
        ['Summary', 'Now'],
      );
  return [
    printable(`${partOf(request)} waits for approval. ${against}`),
    ...files.map((file) => printable(`  ${file}`)),
    ...(values.length ? ['', indented(figures)] : []),
  ].join('\n');
}

/** What a person should see before answering. */
export function requestsText(requests: readonly ApprovalRequest[], most = MOST_REQUESTS): string {
  const more = requests.length - most;
  const rest = more > 0 ? [`${more} more parts wait, which \`runs show --json\` lists.`] : [];
  return [...requests.slice(0, most).map(requestText), ...rest].join('\n\n');
}

export const howToAnswer = (cli: Invocation, workflowId: string): string =>
  printable(`Answer with \`${commandLine(cli, ['runs', 'approve', workflowId])}\`, or \`runs reject\`.`);

export const decisionText = ({ isApproved, parts, by, at, why }: Decision): string =>
  `${parts.join(', ')}: ${isApproved ? 'approved' : 'rejected'}${by ? ` by ${by}` : ''} at ${at.slice(0, 16).replace('T', ' ')} UTC${why ? `: ${why}` : ''}`;

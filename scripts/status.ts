import type { Command } from 'commander';
import { groupBy } from '../core/base/collections';
import { clipped, formatCount } from '../core/base/wording';
import { labelsInBrief } from '../core/engine/graph/labels';
import type { CacheState, CacheStatus } from '../core/engine/pipelines/status';
import { action, type Invocation } from './cli/action';
import { paint, printable } from './cli/output';
import { paramsOf, resolveHere, statusHere, withParamFlag } from './running/pipelines';

/** The most pressing first. A cell that stands for several parts shows the first of theirs. */
const MARKS: Record<CacheState, [mark: string, colour: Parameters<typeof paint>[0]]> = {
  failed: ['✗', 'red'],
  stale: ['!', 'yellow'],
  waiting: ['…', 'cyan'],
  unknown: ['?', 'dim'],
  kept: ['□', 'blue'],
  cached: ['■', 'green'],
};
const STATES = Object.keys(MARKS) as CacheState[];
const MOST_CELLS = 62;
const MOST_REASONS = 6;
const LONGEST_REASON = 160;

const markOf = (state: CacheState): string => paint(MARKS[state][1], MARKS[state][0]);
const partsPerCell = (count: number): number => Math.ceil(count / MOST_CELLS);

function rowOf({ parts }: CacheStatus): string {
  const size = partsPerCell(parts.length);
  const cells = Array.from({ length: Math.ceil(parts.length / size) || 0 }, (_, cell) => {
    const own = parts.slice(cell * size, (cell + 1) * size);
    return markOf(STATES.find((state) => own.some((part) => part.state === state))!);
  });
  return cells.join('') + ' '.repeat(MOST_CELLS - cells.length);
}

const countsOf = ({ parts }: CacheStatus): string =>
  STATES.toReversed()
    .map((state) => [state, parts.filter((part) => part.state === state).length] as const)
    .flatMap(([state, count]) => (count ? `${formatCount(count)} ${state}` : []))
    .join(', ');

/** A line for each reason, with the parts that it holds for. */
function reasonsOf({ step, parts }: CacheStatus): string[] {
  const labels = parts.map(({ label }) => label);
  // Reasons that differ only in the part's own name are one.
  const keyOf = ({ label, state, why }: (typeof parts)[number]): string | undefined =>
    state === 'cached'
      ? undefined
      : `${state} ${why
          .split('\n')[0]
          .replaceAll(label, '')
          .replace(/\(.*\)/, '')}`;
  const groups = [...groupBy(parts, keyOf).values()].sort(
    (a, b) => STATES.indexOf(a[0].state) - STATES.indexOf(b[0].state),
  );
  const lines = groups.slice(0, MOST_REASONS).map((group) => {
    const [members, { state, why }] = [new Set(group), group.at(-1)!];
    const which =
      labels[0] === step && labels.length === 1 ? '' : ` ${labelsInBrief(labels, (at) => members.has(parts[at]))}`;
    return `${markOf(state)} ${printable(`${step}${which}: ${state}: ${clipped(why.replace(/\s+/g, ' '), LONGEST_REASON)}`)}`;
  });
  return groups.length > lines.length
    ? [...lines, `  ${step} has ${groups.length - lines.length} more reasons, which --json lists.`]
    : lines;
}

function describe(steps: CacheStatus[]): string {
  const width = Math.max(...steps.map(({ step }) => step.length));
  const cells = Math.min(
    MOST_CELLS,
    Math.max(...steps.map(({ parts }) => Math.ceil(parts.length / (partsPerCell(parts.length) || 1)))),
  );
  const lines: string[] = [];
  let span = '';
  for (const status of steps) {
    const { step, parts } = status;
    const size = partsPerCell(parts.length);
    const own =
      parts.length > 1 ? `${parts[0].label} to ${parts.at(-1)!.label}${size > 1 ? `, ${size} to a cell` : ''}` : span;
    if (own !== span) lines.push(`${' '.repeat(width)}  ${paint('dim', printable((span = own)))}`);
    const row = rowOf(status);
    lines.push(`${step.padEnd(width)}  ${row.slice(0, row.length - MOST_CELLS + cells)}  ${countsOf(status)}`);
  }
  const behind = steps.flatMap(({ isBehind, warnings }) => (isBehind ? warnings.map(printable) : []));
  const reasons = [...steps.flatMap(reasonsOf), ...behind];
  const present = STATES.filter((state) => steps.some(({ parts }) => parts.some((part) => part.state === state)));
  const legend = present
    .toReversed()
    .map((state) => `${markOf(state)} ${state}`)
    .join('  ');
  return [lines.join('\n'), legend, reasons.length ? reasons.join('\n') : 'All is up to date.'].join('\n\n');
}

async function status(cli: Invocation<{ param?: string[]; dates?: string }>): Promise<void> {
  const run = await resolveHere(cli, { name: cli.args[0], params: paramsOf(cli.flags.param), dates: cli.flags.dates });
  const found = await statusHere(cli, run, true);
  const steps = found.map(({ step, parts }) => ({
    step,
    parts: parts.map(({ label, state, why }) => ({ label, state, why })),
  }));
  cli.print({ steps }, () => describe(found));
}

export function define(command: Command): void {
  withParamFlag(command.argument('[pipeline]', 'a pipeline of temporal.yaml (default: the only one)'))
    .option('--dates <a..b>', 'only these dates, and what they need')
    .action(action(status));
}

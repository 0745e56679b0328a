import { clipped, counted, someOf } from '../core/base/wording';
import type { Progress, StepProgress } from './progress';

/** Of a larger graph the table has the steps that are at work or in trouble, and the first of the rest. */
const MOST_ROWS = 60;
const MOST_LINES = 10;
const LONGEST_LINE = 500;

/** Keeps a user's words from being read as Markdown. */
export const plainText = (text: string): string => text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>|&#~!]/g, '\\$&');

/** A Markdown table. The UI gives cells no padding, so each ends in a wide space. */
export function tableOf(header: string[], rows: (string | number)[][]): string {
  const line = (cells: (string | number)[]): string => `| ${cells.map((cell) => `${cell}\u2003`).join(' | ')} |`;
  return rows.length ? [line(header), `|${':--|'.repeat(header.length)}`, ...rows.map(line)].join('\n') : '';
}

function labelsOf({ step, covers, builds, cached }: StepProgress): string {
  if (!covers) return builds === step ? '' : (builds ?? '');
  return builds && cached ? `${covers} (new: ${builds})` : covers;
}

function rowOf(progress: StepProgress, needs: readonly string[]): (string | number)[] {
  const { step, session, state, parts, done, cached, startedAt, finishedAt } = progress;
  const seconds = startedAt && finishedAt ? (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 : undefined;
  return [
    plainText(step),
    plainText(session),
    state === 'pending' || state === 'done' ? state : `**${state}**`,
    parts ? `${done} of ${parts}` : '',
    parts ? cached : '',
    seconds === undefined ? '' : `${seconds.toFixed(1)} s`,
    plainText(someOf(needs, 4)),
  ];
}

function headlineOf({ steps, waitingFor }: Progress): string {
  const done = `${steps.filter(({ state }) => state === 'done').length} of ${counted(steps.length, 'step')} done.`;
  if (waitingFor) {
    const { session, holder, ahead } = waitingFor;
    const queue = `${plainText(holder)} has the workspace (${counted(ahead, 'session')} ahead).`;
    return `**Waiting** for its turn at the ${plainText(session)} session: ${queue} ${done}`;
  }
  const named = (wanted: StepProgress['state']): string =>
    plainText(
      someOf(
        steps.flatMap(({ step, state }) => (state === wanted ? step : [])),
        5,
      ),
    );
  const approval =
    named('approval') &&
    `**Waiting for approval** of ${named('approval')}: send this workflow the signal \`approve\` or \`reject\`.`;
  return [approval, named('running') && `**Running** ${named('running')}.`, done].filter(Boolean).join(' ');
}

/** Steps with the same parts share a line. The table has no room for these. */
function partLines(steps: StepProgress[]): string[] {
  const spans = [...new Set(steps.map(labelsOf))].filter(Boolean);
  return spans.map(
    (span) => `${span}: ${steps.flatMap((each) => (labelsOf(each) === span ? each.step : [])).join(', ')}`,
  );
}

function listOf(heading: string, lines: string[]): string {
  const shown = lines.slice(0, MOST_LINES).map((line) => `- ${plainText(clipped(line, LONGEST_LINE))}`);
  const more = lines.length - shown.length;
  return shown.length ? [`**${heading}**`, '', ...shown, ...(more ? [`- And ${more} more.`] : [])].join('\n') : '';
}

/** A workflow's current details, as the Temporal UI shows them. `ending` is Markdown. */
export function detailsOf(
  progress: Progress,
  needsOf: (step: string) => readonly string[],
  ending?: string,
  warnings: string[] = [],
): string {
  const { steps } = progress;
  const isQuiet = ({ state }: StepProgress): boolean => state === 'done' || state === 'pending';
  const shown =
    steps.length > MOST_ROWS
      ? [...steps.filter((step) => !isQuiet(step)), ...steps.filter(isQuiet)].slice(0, MOST_ROWS)
      : steps;
  const rows = shown.map((step) => rowOf(step, needsOf(step.step)));
  const more = steps.length > shown.length ? `\n\nAnd ${steps.length - shown.length} more steps.` : '';
  // The UI's pane is narrow, and would cut off the needs for a column that says nothing.
  const hasSessions = steps.some(({ session }) => session !== 'none');
  const kept = <Cell>(cells: Cell[]): Cell[] => cells.filter((_, column) => hasSessions || column !== 1);
  const table = tableOf(kept(['Step', 'Session', 'State', 'Parts', 'Cached', 'Time', 'Needs']), rows.map(kept)) + more;
  const lists = [listOf('Parts', partLines(shown)), listOf('Warnings', warnings)];
  return [ending ?? headlineOf(progress), table, ...lists].filter(Boolean).join('\n\n');
}

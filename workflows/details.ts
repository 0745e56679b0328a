import type { Progress, StepProgress } from './progress';

const MOST_LINES = 10;
const LONGEST_LINE = 500;

/** Keeps a user's words from being read as Markdown. */
export const plainText = (text: string): string => text.replace(/\s+/g, ' ').replace(/[\\`*_[\]<>|&#~!]/g, '\\$&');

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const clipped = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

/** A Markdown table. The UI gives cells no padding, so each ends in a wide space. */
export function tableOf(header: string[], rows: (string | number)[][]): string {
  const line = (cells: (string | number)[]): string => `| ${cells.map((cell) => `${cell}\u2003`).join(' | ')} |`;
  return rows.length ? [line(header), `|${':--|'.repeat(header.length)}`, ...rows.map(line)].join('\n') : '';
}

function labelsOf({ step, covers, builds, cached }: StepProgress): string {
  if (!covers) return builds === step ? '' : (builds ?? '');
  return builds && cached ? `${covers} (new: ${builds})` : covers;
}

function rowOf(progress: StepProgress): (string | number)[] {
  const { step, session, state, parts, done, cached, startedAt, finishedAt } = progress;
  const seconds = startedAt && finishedAt ? (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 : undefined;
  return [
    plainText(step),
    plainText(session),
    state === 'pending' || state === 'done' ? state : `**${state}**`,
    parts ? `${done} of ${parts}` : '',
    parts ? cached : '',
    seconds === undefined ? '' : `${seconds.toFixed(1)} s`,
  ];
}

function headlineOf({ steps, waitingFor }: Progress): string {
  const done = `${steps.filter(({ state }) => state === 'done').length} of ${counted(steps.length, 'step')} done.`;
  if (waitingFor) {
    const { session, holder, ahead } = waitingFor;
    const queue = `${plainText(holder)} has the workspace (${counted(ahead, 'session')} ahead).`;
    return `**Waiting** for its turn at the ${plainText(session)} session: ${queue} ${done}`;
  }
  const running = steps.filter(({ state }) => state === 'running').map(({ step }) => plainText(step));
  return running.length ? `**Running** ${running.join(' and ')}. ${done}` : done;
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
export function detailsOf(progress: Progress, ending?: string, warnings: string[] = []): string {
  const table = tableOf(['Step', 'Session', 'State', 'Parts', 'Cached', 'Time'], progress.steps.map(rowOf));
  const lists = [listOf('Parts', partLines(progress.steps)), listOf('Warnings', warnings)];
  return [ending ?? headlineOf(progress), table, ...lists].filter(Boolean).join('\n\n');
}

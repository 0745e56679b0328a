import type { ReportContents } from './contents';
import { COLOURS, drawRows, legend } from './figure';
import { count, duration } from './format';
import { type Html, card, cards, html, list, table } from './html';
import { barX, text } from './libraries';

const SESSION_COLOURS = [COLOURS.main, COLOURS.third, COLOURS.late];

function timelineCards({ steps }: ReportContents): Html[] {
  if (!steps.length) return [];
  const start = Math.min(...steps.map(({ startedAt }) => Date.parse(startedAt)));
  const [from, to] = [steps.map((it) => it.startedAt), steps.map((it) => it.finishedAt)].map((times) =>
    times.map((time) => (Date.parse(time) - start) / 1000),
  );
  const total = Math.max(...to, 0.001);
  const sessions = [...new Set(steps.map(({ session }) => session))];
  const colourOf = (session: string): string => SESSION_COLOURS[sessions.indexOf(session)] ?? COLOURS.muted;
  const y = [...steps.keys()];
  // An instant step still gets a sliver.
  const x2 = to.map((end, at) => Math.max(end, from[at] + total / 150));
  const figure = drawRows(
    'Timeline of the run',
    steps.map(({ step }) => step),
    { domain: [0, total], label: 'Seconds' },
    [
      barX(steps, { y, x1: from, x2, fill: steps.map(({ session }) => colourOf(session)) }),
      text(steps, {
        y,
        x: x2,
        text: y.map((at) => duration(to[at] - from[at])),
        textAnchor: 'start',
        dx: 4,
        fill: COLOURS.muted,
      }),
    ],
    52,
  );
  const keys = legend(
    sessions.map((session) => [session === 'none' ? 'no session' : `${session} session`, colourOf(session)]),
  );
  const rows = steps.map(({ step, parts, cached }) => [step, count(parts), count(cached)]);
  return [
    card('Timeline', `${duration(total)} from the first step to this report.`, [figure, keys]),
    card('Work', 'A cached part was made by an earlier run.', table(['Step', 'Parts', 'Cached'], rows)),
  ];
}

export function runSection(contents: ReportContents): Html {
  const { workflowId, settings, files } = contents.model.madeBy;
  const shown = Object.entries(settings).filter(([name]) => name !== 'formula');
  const note = html`Workflow <code>${workflowId}</code>, on ${count(files.length)} input files.`;
  return cards(
    timelineCards(contents),
    card('Settings', note, list(shown.map(([name, value]) => html`${name}: <code>${value}</code>`))),
  );
}

import { isoDate } from '../../base/calendar';
import type { Watch } from '../evaluation/watch';
import type { ReportContents } from './contents';
import { COLOURS, draw, legend, sequenceAxis } from './figure';
import { count, percent, score } from './format';
import { type Html, card, cards, folded, html, table } from './html';
import { dot, line } from './libraries';

const MOST_PLOTTED = 120;
const MOST_LISTED = 24;

type Series = [name: string, colour: string, value: (watch: Watch) => number | null];

function seriesCard(title: string, note: string, watches: Watch[], series: Series[], isShare = false): Html {
  const x = [...watches.keys()];
  const marks = series.flatMap(([, colour, value]) => [
    line(watches, { x, y: watches.map(value), stroke: colour }),
    dot(watches, { x, y: watches.map(value), fill: colour, r: watches.length > 40 ? 1.5 : 4 }),
  ]);
  const figure = draw(title, {
    x: sequenceAxis(
      watches.map(({ days }) => isoDate(days.to)),
      'Last day measured',
    ),
    y: {
      nice: true,
      label: isShare ? 'Share of flights' : 'AUC',
      ...(isShare && { zero: true, tickFormat: (share: number) => percent(share, 0) }),
    },
    marks,
  });
  return card(title, note, [figure, legend(series.map(([name, colour]) => [name, colour]))]);
}

export function watchSection({ watches = [] }: ReportContents): Html {
  const plotted = watches.slice(-MOST_PLOTTED);
  const rows = watches
    .slice(-MOST_LISTED)
    .reverse()
    .map(({ period, version, rows, auc, logLoss, predicted, actual, drift }) => [
      drift ? `${period} (drift)` : period,
      `v${version}`,
      count(rows),
      auc?.toFixed(3) ?? '–',
      score(logLoss),
      percent(predicted),
      percent(actual),
    ]);
  const header = ['Days', 'Champion', 'Flights', 'AUC', 'Log loss', 'Predicted', 'Actual'];
  return html`<p>
      Whenever new outcomes arrived, the champion of the time was measured on those days, which it never saw.
    </p>
    ${cards(
      seriesCard('AUC on new days', 'Beside what its own test led us to expect.', plotted, [
        ['new days', COLOURS.main, ({ auc }) => auc],
        ['its own test', COLOURS.muted, ({ testAuc }) => testAuc],
      ]),
      seriesCard(
        'Predicted and actual share',
        'Of flights with the outcome.',
        plotted,
        [
          ['predicted', COLOURS.main, ({ predicted }) => predicted],
          ['actual', COLOURS.late, ({ actual }) => actual],
        ],
        true,
      ),
    )}
    ${folded('The latest measurements, newest first', table(header, rows))}`;
}

import { THRESHOLDS } from '../minutes/delay';
import type { MinutesTest } from '../minutes/fit-minutes';
import { minutesWarnings } from '../minutes/missing';
import { KNOWS } from './bases';
import type { ReportContents } from './contents';
import { count, percent } from './format';
import { type Html, card, html, table } from './html';

const TITLE = 'Minutes of delay';

/** How well the percentiles and chances held, or why there are none. */
export function minutesCard({ model, evaluation: { minutes } }: ReportContents): Html {
  if (!minutes) return html`${minutesWarnings(model).map((why) => card(TITLE, why, html``))}`;
  const rowOf = (name: string, cell: (test: MinutesTest) => string): string[] => [name, ...minutes.map(cell)];
  const rows = [
    ...['10th', '50th', '90th'].map((name, at) =>
      rowOf(`Within their ${name} percentile`, ({ within }) => percent(within[at])),
    ),
    ...THRESHOLDS.map((threshold, at) =>
      rowOf(
        `${threshold} minutes or more: predicted, actual`,
        ({ predicted, observed }) => `${percent(predicted[at])}, ${percent(observed[at])}`,
      ),
    ),
    rowOf('Pinball loss, in minutes', ({ pinball }) => pinball.toFixed(2)),
    rowOf('The same with one set of percentiles for all', ({ pinballOfConstants }) => pinballOfConstants.toFixed(2)),
  ];
  const note = `On ${count(minutes[0].rows)} test flights. About 10%, 50% and 90% should be within the percentiles. The pinball loss is their mean error, and lower is better.`;
  return card(TITLE, note, table(['Flights', ...minutes.map(({ basis }) => KNOWS[basis ?? 'schedule'])], rows));
}

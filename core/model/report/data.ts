import { capitalised } from '../../flights/features/labels';
import { thresholdOf } from '../../flights/features/outcome';
import type { MonthFacts } from '../../flights/tables/outputs';
import { outcomeIn } from '../scoring/fits';
import type { ReportContents } from './contents';
import { COLOURS, SHARE, draw, drawRows, legend, sequenceAxis } from './figure';
import { count, percent } from './format';
import { type Html, card, cards, folded, table } from './html';
import { barX, dot, line, rectY, text } from './libraries';
import { LevelNames } from './term-names';
import { wordsOf } from './words';

const MOST_AIRPORTS = 10;

function rowsCard({ rows, model }: ReportContents): Html {
  const fates = [
    { name: 'Trained on', rows: rows.train, colour: COLOURS.main },
    { name: 'Tested on', rows: rows.test, colour: COLOURS.third },
    { name: 'No outcome', rows: rows.noOutcome, colour: COLOURS.muted },
    { name: 'Lacked a value', rows: rows.incomplete, colour: COLOURS.late },
    ...(rows.excluded ? [{ name: 'Not chosen', rows: rows.excluded, colour: COLOURS.muted }] : []),
  ];
  const y = [...fates.keys()];
  const labels = fates.map((fate) => `${count(fate.rows)} (${percent(fate.rows / rows.flights, 0)})`);
  const figure = drawRows(
    'Where the rows went',
    fates.map(({ name }) => name),
    { axis: null, grid: false },
    [
      barX(fates, { y, x1: 0, x2: 'rows', fill: 'colour' }),
      text(fates, { y, x: 'rows', text: labels, textAnchor: 'start', dx: 5 }),
    ],
    112,
  );
  const rejected = rows.rejected > 0 && ` Another ${count(rows.rejected)} lines could not be read.`;
  return card(
    'Where the rows went',
    [
      `${count(rows.flights)} flights.`,
      thresholdOf(outcomeIn(model).column) !== undefined && ' A cancelled or diverted one has no outcome.',
      Boolean(rows.excluded) && ' Those not chosen were left out by train-on or where.',
      rejected,
    ],
    figure,
  );
}

const coverageOf = ({ withWeather, flights }: MonthFacts): number => withWeather / (flights || 1);
const lateShareOf = ({ late, withOutcome }: MonthFacts): number | null => (withOutcome ? late / withOutcome : null);

function monthsCard(months: MonthFacts[], was: string): Html {
  const x = [...months.keys()];
  const half = months.length > 60 ? 0.5 : Math.min(0.4, 0.12 * months.length);
  const figure = draw('Weather coverage by month', {
    height: 210,
    x: sequenceAxis(
      months.map(({ month }) => month),
      'Month',
    ),
    y: { ...SHARE, label: 'Share of flights' },
    marks: [
      rectY(months, {
        x1: x.map((at) => at - half),
        x2: x.map((at) => at + half),
        y1: 0,
        y2: coverageOf,
        fill: COLOURS.main,
        fillOpacity: 0.3,
        shapeRendering: 'crispEdges',
      }),
      line(months, { x, y: lateShareOf, stroke: COLOURS.late }),
      months.length <= 40 ? dot(months, { x, y: lateShareOf, fill: COLOURS.late, r: 2.5 }) : null,
    ],
  });
  const rows = months.map((it) => [
    it.month,
    count(it.flights),
    percent(coverageOf(it)),
    it.withOutcome ? percent(it.late / it.withOutcome) : '–',
  ]);
  const [covered, all] = months.reduce(([some, sum], it) => [some + it.withWeather, sum + it.flights], [0, 0]);
  return card('Weather coverage', `${percent(covered / (all || 1))} of the flights have a reading at both airports.`, [
    figure,
    legend([
      ['With weather', `color-mix(in srgb, ${COLOURS.main} 30%, transparent)`],
      [was, COLOURS.late],
    ]),
    folded('The numbers', table(['Month', 'Flights', 'Weather', was], rows)),
  ]);
}

function airportsCard(contents: ReportContents): Html | false {
  const [airports, known] = [contents.coverage.airportsWithoutWeather, new LevelNames(contents)];
  const rows = airports
    .slice(0, MOST_AIRPORTS)
    .map(({ airport, flights }) => [known.of('OriginAirportID', airport), count(flights)]);
  const note =
    airports.length > rows.length ? `The busiest ${rows.length} of ${count(airports.length)}.` : 'Busiest first.';
  return rows.length > 0 && card('Airports without weather', note, table(['Airport', 'Flights'], rows));
}

export function dataSection(contents: ReportContents): Html {
  return cards(
    rowsCard(contents),
    monthsCard(contents.coverage.months, capitalised(wordsOf(contents).was)),
    airportsCard(contents),
  );
}

import type { ScaleOptions } from '@observablehq/plot';
import { capitalised } from '../../flights/features/labels';
import type { GroupPerformance } from '../evaluation/outputs';
import type { ReportContents } from './contents';
import { COLOURS, draw, drawRows, sequenceAxis } from './figure';
import { count, percent } from './format';
import { type Html, card, cards, folded, html, table } from './html';
import { dot, line, ruleX, ruleY } from './libraries';
import { LevelNames } from './term-names';
import { wordsOf } from './words';

const MOST_ROWS = 20;
const OVERALL = { stroke: COLOURS.muted, strokeDasharray: '3 4' };

const titleOf = ({ group, rows, auc }: GroupPerformance): string =>
  `${group}: AUC ${auc?.toFixed(3)}, ${count(rows)} flights`;

/** From chance, or below it if need be, to a little past the best. */
function aucAxis(groups: GroupPerformance[], overall: number): ScaleOptions {
  const aucs = [overall, ...groups.flatMap(({ auc }) => auc ?? [])];
  return { domain: [Math.min(0.5, ...aucs), Math.min(1, Math.max(0.6, ...aucs) + 0.02)], nice: true, label: 'AUC' };
}

function numbersOf(name: string, groups: GroupPerformance[], was: string): Html {
  const rows = groups.map(({ group, rows, late, auc }) => [
    group,
    count(rows),
    percent(late / rows),
    auc?.toFixed(3) ?? '–',
  ]);
  return folded('The numbers', table([name, 'Flights', capitalised(was), 'AUC'], rows));
}

function monthCard(months: GroupPerformance[], overall: number, was: string): Html {
  const channels = { x: [...months.keys()], y: months.map(({ auc }) => auc) };
  const figure = draw('AUC by month', {
    height: 300,
    x: sequenceAxis(
      months.map(({ group }) => group),
      'Month',
    ),
    y: aucAxis(months, overall),
    marks: [
      ruleY([overall], OVERALL),
      line(months, { ...channels, stroke: COLOURS.main }),
      dot(months, { ...channels, fill: COLOURS.main, r: months.length > 40 ? 1.5 : 4, title: titleOf }),
    ],
  });
  return card('By month', 'The dashed line is the AUC of all test flights.', [figure, numbersOf('Month', months, was)]);
}

function rankedCard(
  name: string,
  note: string,
  groups: GroupPerformance[],
  overall: number,
  was: string,
): Html | false {
  const shown = groups.slice(0, MOST_ROWS);
  if (!shown.length) return false;
  const figure = drawRows(
    `AUC by ${name.toLowerCase()}`,
    shown.map(({ group }) => group),
    aucAxis(shown, overall),
    [
      ruleX([overall], OVERALL),
      ruleY(shown, {
        y: [...shown.keys()],
        x1: overall,
        x2: 'auc',
        stroke: COLOURS.main,
        strokeOpacity: 0.35,
        strokeWidth: 2,
      }),
      dot(shown, { y: [...shown.keys()], x: 'auc', fill: COLOURS.main, r: 4, title: titleOf }),
    ],
  );
  return card(`By ${name.toLowerCase()}`, note, [figure, numbersOf(name, groups, was)]);
}

export function groupsSection(contents: ReportContents): Html {
  const { byMonth, byCarrier, byAirport, metrics } = contents.evaluation;
  const { was } = wordsOf(contents);
  const names = new LevelNames(contents);
  const named = (column: string, groups: GroupPerformance[]): GroupPerformance[] =>
    groups.map((it) => ({ ...it, group: names.of(column, it.group) }));
  return html`<p>Each AUC ranks a group's flights against one another. A group with one outcome has none.</p>
    ${cards(
      monthCard(byMonth, metrics.auc, was),
      rankedCard('Airline', 'Busiest first.', named('Carrier', byCarrier), metrics.auc, was),
      rankedCard(
        'Airport',
        'The busiest origins, busiest first.',
        named('OriginAirportID', byAirport),
        metrics.auc,
        was,
      ),
    )}`;
}

import { capitalised } from '../../flights/features/labels';
import type { CurvePoint, Evaluation, Performance } from '../evaluation/outputs';
import { basesCard } from './bases';
import type { ReportContents } from './contents';
import { COLOURS, SHARE, draw, legend } from './figure';
import { count, percent } from './format';
import { type Html, card, cards, folded, html, table } from './html';
import { minutesCard } from './minutes';
import { areaY, dot, line } from './libraries';
import { type Words, wordsOf } from './words';

const HEIGHT = 300;
const THRESHOLDS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

type Point = [number, number];

const diagonal = (end: number): ReturnType<typeof line> =>
  line(
    [
      [0, 0],
      [end, end],
    ],
    { stroke: COLOURS.muted, strokeWidth: 1, strokeDasharray: '3 4' },
  );

const upTo = (highest: number): typeof SHARE => ({
  ...SHARE,
  domain: [0, Math.min(1, Math.ceil(highest * 10) / 10 || 0.1)],
});

function rocOf({ rows, late, curve }: Performance): Point[] {
  return [[0, 0], ...curve.map((point): Point => [point.falsePositives / (rows - late), point.truePositives / late])];
}

function rocCard({ evaluation, champion, model }: ReportContents, { was, wasNot }: Words): Html {
  const ours = champion?.comparison.challenger ?? evaluation;
  const nameOf = (name: string, { metrics }: Performance): string => `${name}: ${metrics.auc.toFixed(3)}`;
  const keys: [string, string][] = [[nameOf(`Version ${model.version}`, ours), COLOURS.main]];
  if (champion)
    keys.push([nameOf(`Champion, version ${champion.version}`, champion.comparison.champion), COLOURS.late]);
  const figure = draw('ROC curve', {
    height: HEIGHT,
    x: { ...SHARE, label: `${capitalised(wasNot)}, but flagged` },
    y: { ...SHARE, label: `${capitalised(was)}, and caught` },
    marks: [
      areaY(rocOf(ours), { x: ([x]: Point) => x, y: ([, y]: Point) => y, fill: COLOURS.main, fillOpacity: 0.08 }),
      diagonal(1),
      line(rocOf(ours), { stroke: COLOURS.main, strokeWidth: 2.5 }),
      champion && line(rocOf(champion.comparison.champion), { stroke: COLOURS.late, strokeDasharray: '5 4' }),
    ],
  });
  const note = champion
    ? `On the ${count(ours.rows)} test flights that both models can score. The diagonal is chance.`
    : 'The area under the curve is the AUC. The diagonal is chance.';
  return card('ROC curve', note, [figure, champion && legend(keys)]);
}

const flaggedAt = ({ truePositives, falsePositives }: CurvePoint): number => truePositives + falsePositives;

function thresholdCard({ curve, late, rows }: Evaluation, { was }: Words): Html {
  // The precision of a handful of flights is noise.
  const steady = curve.filter((point) => flaggedAt(point) >= Math.min(20, rows));
  const precision = steady.map((point): Point => [point.threshold, point.truePositives / flaggedAt(point)]);
  const recall = steady.map((point): Point => [point.threshold, point.truePositives / late]);
  const figure = draw('Precision and recall by threshold', {
    height: HEIGHT,
    x: { ...upTo(steady[0].threshold), label: 'Flag flights scored at least' },
    y: { ...SHARE, label: 'Share of flights' },
    marks: [
      line(recall, { stroke: COLOURS.third, strokeWidth: 2.5 }),
      line(precision, { stroke: COLOURS.main, strokeWidth: 2.5 }),
    ],
  });
  const keys = legend([
    ['Precision', COLOURS.main],
    ['Recall', COLOURS.third],
  ]);
  const note = `Precision: of the flagged flights, those that were ${was}. Recall: of those that were ${was}, the flagged.`;
  return card('Precision and recall', note, [figure, keys]);
}

function thresholdTable({ curve, late }: Evaluation): Html | false {
  const points = new Set(THRESHOLDS.flatMap((least) => curve.findLast(({ threshold }) => threshold >= least) ?? []));
  const rows = [...points].map((point) => [
    percent(point.threshold, 0),
    count(flaggedAt(point)),
    percent(point.truePositives / flaggedAt(point), 0),
    percent(point.truePositives / late, 0),
  ]);
  return (
    rows.length > 0 &&
    folded('Precision and recall as a table', table(['Threshold', 'Flagged', 'Precision', 'Recall'], rows))
  );
}

function calibrationCard({ calibration }: Evaluation, { was }: Words): Html {
  const points = calibration.map(({ predicted, observed }): Point => [predicted, observed]);
  const scale = upTo(Math.max(...points.flat()));
  const titles = calibration.map(
    (bin) => `${count(bin.rows)} flights: ${percent(bin.predicted)} predicted, ${percent(bin.observed)} ${was}`,
  );
  const figure = draw('Calibration', {
    height: HEIGHT,
    x: { ...scale, label: `Predicted ${was}` },
    y: { ...scale, label: `Really ${was}` },
    marks: [
      diagonal([...(scale.domain as number[])][1]),
      line(points, { stroke: COLOURS.main, strokeOpacity: 0.4 }),
      dot(points, { fill: COLOURS.main, r: 3.5, title: titles }),
    ],
  });
  return card(
    'Calibration',
    'Flights in groups of like score. On the diagonal, the chances can be taken at their word.',
    figure,
  );
}

export function accuracySection(contents: ReportContents): Html {
  const { evaluation } = contents;
  const words = wordsOf(contents);
  const all = cards(
    rocCard(contents, words),
    thresholdCard(evaluation, words),
    calibrationCard(evaluation, words),
    basesCard(contents),
    minutesCard(contents),
  );
  return html`${all}${thresholdTable(evaluation)}`;
}

import type { FittedModel, Term } from '../scoring/model-file';
import { Airports } from './airports';
import type { ReportContents } from './contents';
import { COLOURS, EFFECT_HEIGHT, ZERO, draw, drawRows, effectAxis, legend } from './figure';
import { count, signed, tick } from './format';
import { type Html, card, cards, html } from './html';
import { levelsCard } from './level-effects';
import { barX, line, ruleX, ruleY } from './libraries';
import { plainName } from './term-names';
import { type Shape, shapeOf } from './term-shape';
import { wordsOf } from './words';

const STRONGEST = 14;
const PALETTE = [COLOURS.main, COLOURS.late, COLOURS.third, '#a463f2', '#d4a017', '#e5679d', '#97bbf5', '#9c6b4e'];

interface NamedTerm {
  term: Term;
  name: string;
  influence: number;
}

function linesCard(label: string, { along, lines, outOf, missing }: Shape & { kind: 'lines' }): Html {
  const figure = draw(`Effect of ${label}`, {
    height: EFFECT_HEIGHT,
    marginTop: 10,
    x: { domain: along.low < along.high ? [along.low, along.high] : [along.low - 1, along.high + 1] },
    y: effectAxis(lines.flatMap(({ points }) => points.map(([, effect]) => effect))),
    marks: [
      ruleY([0], ZERO),
      ruleX(
        [along.median].filter((it) => it !== undefined),
        { ...ZERO, strokeDasharray: '3 4' },
      ),
      lines.map(({ points }, at) => line(points, { stroke: PALETTE[at], strokeWidth: lines.length > 3 ? 1.5 : 2.5 })),
    ],
  });
  const note = [
    along.name !== label && `Along ${along.name}. `,
    along.median !== undefined && `Median ${tick(Number(along.median.toPrecision(4)))}.`,
    missing !== undefined && ` If missing, ${signed(missing, 2)}.`,
    outOf > lines.length && ` The first ${lines.length} of ${count(outOf)} levels.`,
  ];
  const keys = lines.length > 1 && legend(lines.map(({ name }, at) => [name, PALETTE[at]]));
  return card(label, note, [figure, keys], 'term');
}

function termCard({ term, name }: NamedTerm, model: FittedModel, airports: Airports): Html {
  const shape = shapeOf(term, model, PALETTE.length);
  if (shape.kind === 'lines') return linesCard(name, shape);
  const coefficients = model.coefficients.filter((it) => it.term === term.label);
  return levelsCard(name, shape.levels, coefficients, airports);
}

function strongestCard(terms: NamedTerm[]): Html | false {
  const shown = terms.slice(0, STRONGEST);
  if (shown.length < 2) return false;
  const bars = barX(shown, { y: [...shown.keys()], x1: 0, x2: 'influence', fill: COLOURS.third, title: 'name' });
  const x = { ticks: 3, domain: [0, Math.max(0.01, shown[0].influence)], nice: true };
  const figure = drawRows(
    'The strongest terms',
    shown.map(({ name }) => name),
    x,
    [bars],
  );
  return card('The strongest terms', "How far each moves a test flight's log-odds on average, up or down.", figure);
}

export function effectsSection(contents: ReportContents): Html {
  const { model, evaluation } = contents;
  const airports = new Airports(contents);
  const terms = model.terms
    .map((term, at) => ({ term, name: plainName(term.label, model.terms), influence: evaluation.influence[at] }))
    .sort((a, b) => b.influence - a.influence);
  return html`<p>
      How far each term moves a flight's log-odds of being ${wordsOf(contents).was} from the average training flight's,
      strongest first. +0.1 is about 10% higher odds, and +0.7 doubles them. Numbers span their range in training. Terms
      that overlap share an effect between them, so read these as the model's workings and not as causes.
    </p>
    ${cards(
      strongestCard(terms),
      terms.map((term) => termCard(term, model, airports)),
    )}`;
}

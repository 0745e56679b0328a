import type { ScaleOptions } from '@observablehq/plot';
import { counted } from '../../base/wording';
import { amountText, capitalised, labelOf } from '../../flights/features/labels';
import type { FittedModel, Term } from '../scoring/model-file';
import type { ReportContents } from './contents';
import { NEGLIGIBLE } from './drivers';
import { COLOURS, EFFECT_HEIGHT, ZERO, draw, effectAxis, legend } from './figure';
import { count, signed } from './format';
import { type Html, card, cards, folded, html, list } from './html';
import { levelsCard } from './level-effects';
import { line, ruleX, ruleY } from './libraries';
import { type Influential, strongestCard } from './strongest';
import { LevelNames, factorOf, plainName, titleOf } from './term-names';
import { type Shape, shapeOf } from './term-shape';
import { wordsOf } from './words';

/** With the card of the strongest, which is two rows high, these fill four rows of three. */
const UNFOLDED = 10;
/** In log-odds. A rare event, such as thunder, moves few flights but may move those far. */
const SLIGHT_EFFECT = 0.05;
const PALETTE = [COLOURS.main, COLOURS.late, COLOURS.third, '#a463f2', '#d4a017', '#e5679d', '#97bbf5', '#9c6b4e'];

interface NamedTerm extends Influential {
  term: Term;
  shape: Shape;
}

type Lines = Shape & { kind: 'lines' };

/** An axis in the column's own unit. */
function axisAlong({ name, low, high }: Lines['along']): ScaleOptions {
  const { unit } = labelOf(name);
  const domain = low < high ? [low, high] : [low - 1, high + 1];
  const tickFormat = (value: number): string => amountText(value, unit);
  if (unit === 'flag') return { domain: [0, 1], ticks: [0, 1], tickFormat, label: 'Whether there was any' };
  if (unit === 'record') return { domain, label: 'From better than most to worse' };
  if (unit === 'share') return { domain, tickFormat, label: 'Share' };
  if (unit === 'hour' || unit === 'hhmm') {
    const hours = [0, 6, 12, 18, 24].map((hour) => (unit === 'hour' ? hour : 100 * hour));
    return { domain: [0, hours[4]], ticks: hours, tickFormat, label: 'Local time' };
  }
  return { domain, label: unit && unit !== 'name' ? unit.replace(/^(?!mph).*/, capitalised) : titleOf(name) };
}

function linesCard({ name: label, term }: NamedTerm, { along, lines, outOf, missing }: Lines, names: LevelNames): Html {
  const figure = draw(`Effect of ${label}`, {
    height: EFFECT_HEIGHT,
    x: axisAlong(along),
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
  const { text, unit } = labelOf(along.name);
  const note = [
    titleOf(along.name) !== label && `Along ${text}. `,
    along.median !== undefined && unit !== 'flag' && unit !== 'record' && `Median ${amountText(along.median, unit)}.`,
    missing !== undefined && Math.abs(missing) >= NEGLIGIBLE && ` If not known, ${signed(missing, 2)}.`,
    outOf > lines.length && ` The first ${lines.length} of ${count(outOf)} levels.`,
  ];
  const keys = lines.length > 1 && legend(lines.map(({ name }, at) => [names.of(factorOf(term), name), PALETTE[at]]));
  return card(label, note, [figure, keys], 'term');
}

function termCard(named: NamedTerm, model: FittedModel, names: LevelNames): Html {
  const { term, name, shape } = named;
  if (shape.kind === 'lines') return linesCard(named, shape, names);
  const coefficients = model.coefficients.filter((it) => it.term === term.label);
  return levelsCard({ title: name, column: factorOf(term), names }, shape.levels, coefficients);
}

function hasEffect({ influence, shape }: NamedTerm): boolean {
  const effects =
    shape.kind === 'levels'
      ? shape.levels.map(({ effect }) => effect)
      : shape.lines.flatMap(({ points }) => points.map(([, effect]) => effect));
  return influence >= NEGLIGIBLE || effects.some((effect) => Math.abs(effect) >= SLIGHT_EFFECT);
}

export function effectsSection(contents: ReportContents): Html {
  const { model, evaluation } = contents;
  const names = new LevelNames(contents);
  const terms = model.terms
    .map((term, at) => ({
      term,
      name: plainName(term.label, model.terms),
      influence: evaluation.influence[at],
      shape: shapeOf(term, model, PALETTE.length),
    }))
    .sort((a, b) => b.influence - a.influence);
  const [active, idle] = [terms.filter(hasEffect), terms.filter((term) => !hasEffect(term))];
  const drawn = active.map((term) => termCard(term, model, names));
  const weaker = drawn.slice(UNFOLDED);
  return html`<p>
      How far each term moves a flight's log-odds of being ${wordsOf(contents).was} from the average training flight's,
      strongest first. +0.1 is about 10% higher odds, and +0.7 doubles them. Numbers span their range in training. Terms
      that overlap share an effect between them, so read these as the model's workings and not as causes.
    </p>
    ${cards(strongestCard('The strongest terms', active), drawn.slice(0, UNFOLDED))}
    ${weaker.length > 0 && html`<div class="more">${folded(counted(weaker.length, 'weaker term'), cards(weaker))}</div>`}
    ${idle.length > 0 && folded(`${counted(idle.length, 'term')} with no effect`, list(idle.map(({ name }) => name)))}`;
}

import type { Coefficient } from '../scoring/model-file';
import { numberIn } from '../scoring/operations';
import type { Airports } from './airports';
import { COLOURS, EFFECT_HEIGHT, ZERO, draw, drawRows, effectAxis, sequenceAxis } from './figure';
import { count, shortened, signed } from './format';
import { type Html, card } from './html';
import { barX, rectY, ruleX, ruleY } from './libraries';
import { plainLevel } from './term-names';

const MOST_ROWS = 20;
/** How many of a longer factor's levels are shown. */
const SOME_ROWS = 14;
const MOST_COLUMNS = 60;
/** In log-odds. Past it, a level had too few flights, or flights of one outcome, to say anything. */
const VAGUE_ERROR = 2;

type Effect = { name: string; effect: number };

const barStyle = {
  fill: ({ effect }: Effect) => (effect > 0 ? COLOURS.late : COLOURS.main),
  title: ({ name, effect }: Effect) => `${name}: ${signed(effect, 3)}`,
};

function levelCount(levels: Effect[]): string {
  if (levels.length === 1) return 'One level in training, so no effect.';
  const flat = levels.every(({ effect }) => effect === levels[0].effect);
  return `${levels.length} levels${flat ? ', which add nothing to the other terms' : ''}.`;
}

function sequenceCard(label: string, levels: Effect[]): Html {
  const inOrder = levels.toSorted((a, b) => Number(a.name) - Number(b.name));
  const half = levels.length < 4 ? 0.1 * levels.length : 0.38;
  const [x1, x2] = [-half, half].map((side) => inOrder.map((_, at) => at + side));
  const figure = draw(`Effect of ${label}`, {
    height: EFFECT_HEIGHT,
    marginTop: 10,
    x: sequenceAxis(inOrder.map(({ name }) => shortened(plainLevel(label, name), 8))),
    y: effectAxis(levels.map(({ effect }) => effect)),
    marks: [rectY(inOrder, { x1, x2, y1: 0, y2: 'effect', ...barStyle }), ruleY([0], ZERO)],
  });
  return card(label, levelCount(levels), figure, 'term');
}

function barsCard(label: string, note: string, levels: Effect[]): Html {
  const ranked = levels.toSorted((a, b) => b.effect - a.effect);
  const marks = [barX(ranked, { y: [...ranked.keys()], x1: 0, x2: 'effect', ...barStyle }), ruleX([0], ZERO)];
  const [names, effects] = [ranked.map(({ name }) => name), ranked.map(({ effect }) => effect)];
  return card(label, note, drawRows(`Effect of ${label}`, names, effectAxis(effects), marks), 'term');
}

function extremesCard(name: string, levels: Effect[], coefficients: Coefficient[]): Html {
  const vague = new Set(coefficients.filter((it) => (it.stdError ?? 0) > VAGUE_ERROR).map((it) => it.level));
  const firm = levels.filter(({ name }) => !vague.has(name));
  const ranked = (firm.length > SOME_ROWS ? firm : levels).toSorted((a, b) => b.effect - a.effect);
  const uncertain =
    ranked.length < levels.length ? `, leaving out ${count(levels.length - ranked.length)} too uncertain` : '';
  const note = `The ${SOME_ROWS / 2} highest and lowest of ${count(levels.length)} levels${uncertain}.`;
  return barsCard(name, note, [...ranked.slice(0, SOME_ROWS / 2), ...ranked.slice(-SOME_ROWS / 2)]);
}

function airportsCard(label: string, levels: Effect[], airports: Airports): Html {
  const busiest = levels
    .toSorted((a, b) => airports.flightsOf(b.name) - airports.flightsOf(a.name))
    .slice(0, SOME_ROWS);
  const note =
    busiest.length < levels.length
      ? `The ${busiest.length} busiest of ${count(levels.length)} airports.`
      : levelCount(levels);
  return barsCard(
    label,
    note,
    busiest.map(({ name, effect }) => ({ name: airports.nameOf(name), effect })),
  );
}

/** A factor's effects, in whichever way suits its kind and its number of levels. */
export function levelsCard(name: string, levels: Effect[], coefficients: Coefficient[], airports: Airports): Html {
  // Airport ids are numbers too, but their order means nothing.
  const areAirports = name === 'OriginAirportID' || name === 'DestAirportID';
  if (areAirports && levels.some((level) => airports.flightsOf(level.name)))
    return airportsCard(name, levels, airports);
  const ordered = !areAirports && levels.every((level) => !Number.isNaN(numberIn(level.name)));
  if (ordered && levels.length <= MOST_COLUMNS) return sequenceCard(name, levels);
  return levels.length > MOST_ROWS
    ? extremesCard(name, levels, coefficients)
    : barsCard(name, levelCount(levels), levels);
}

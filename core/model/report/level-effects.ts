import { AIRPORT_COLUMNS } from '../scoring/effects';
import type { Coefficient } from '../scoring/model-file';
import { numberIn } from '../scoring/operations';
import { COLOURS, EFFECT_HEIGHT, ZERO, draw, drawRows, effectAxis, sequenceAxis } from './figure';
import { count, shortened, signed } from './format';
import { type Html, card } from './html';
import { barX, rectY, ruleX, ruleY } from './libraries';
import { type LevelNames, titleOf } from './term-names';

const MOST_ROWS = 20;
/** How many of a longer factor's levels are shown. */
const SOME_ROWS = 14;
const MOST_COLUMNS = 60;
/** In log-odds. Past it, a level had too few flights, or flights of one outcome, to say anything. */
const VAGUE_ERROR = 2;

type Effect = { name: string; effect: number };

/** `column` is absent where the levels are of several columns, or of a sum. */
interface Factor {
  title: string;
  column?: string;
  names: LevelNames;
}

const named = ({ column, names }: Factor, levels: Effect[]): Effect[] =>
  levels.map(({ name, effect }) => ({ name: names.of(column, name), effect }));

const barStyle = {
  fill: ({ effect }: Effect) => (effect > 0 ? COLOURS.late : COLOURS.main),
  title: ({ name, effect }: Effect) => `${name}: ${signed(effect, 2)}`,
};

function levelCount(levels: Effect[]): string {
  if (levels.length === 1) return 'One level in training, so no effect.';
  const flat = levels.every(({ effect }) => effect === levels[0].effect);
  return `${levels.length} levels${flat ? ', which add nothing to the other terms' : ''}.`;
}

function sequenceCard(factor: Factor, levels: Effect[]): Html {
  const { title: label, column } = factor;
  const inOrder = named(
    factor,
    levels.toSorted((a, b) => Number(a.name) - Number(b.name)),
  );
  const isCalendar = column === 'Month' || column === 'DayOfWeek';
  const half = levels.length < 4 ? 0.1 * levels.length : 0.38;
  const [x1, x2] = [-half, half].map((side) => inOrder.map((_, at) => at + side));
  const figure = draw(`Effect of ${label}`, {
    height: EFFECT_HEIGHT,
    x: sequenceAxis(
      inOrder.map(({ name }) => (isCalendar ? name.slice(0, 3) : shortened(name, 8))),
      column ? titleOf(column) : 'Level',
    ),
    y: effectAxis(levels.map(({ effect }) => effect)),
    marks: [rectY(inOrder, { x1, x2, y1: 0, y2: 'effect', ...barStyle }), ruleY([0], ZERO)],
  });
  return card(label, levelCount(levels), figure, 'term');
}

function barsCard(factor: Factor, note: string, levels: Effect[]): Html {
  const label = factor.title;
  const ranked = named(factor, levels).toSorted((a, b) => b.effect - a.effect);
  const marks = [barX(ranked, { y: [...ranked.keys()], x1: 0, x2: 'effect', ...barStyle }), ruleX([0], ZERO)];
  const [names, effects] = [ranked.map(({ name }) => name), ranked.map(({ effect }) => effect)];
  return card(label, note, drawRows(`Effect of ${label}`, names, effectAxis(effects), marks), 'term');
}

function extremesCard(factor: Factor, levels: Effect[], coefficients: Coefficient[]): Html {
  const vague = new Set(coefficients.filter((it) => (it.stdError ?? 0) > VAGUE_ERROR).map((it) => it.level));
  const firm = levels.filter(({ name }) => !vague.has(name));
  const ranked = (firm.length > SOME_ROWS ? firm : levels).toSorted((a, b) => b.effect - a.effect);
  const uncertain =
    ranked.length < levels.length ? `, leaving out ${count(levels.length - ranked.length)} too uncertain` : '';
  const note = `The ${SOME_ROWS / 2} highest and lowest of ${count(levels.length)} levels${uncertain}.`;
  return barsCard(factor, note, [...ranked.slice(0, SOME_ROWS / 2), ...ranked.slice(-SOME_ROWS / 2)]);
}

function airportsCard(factor: Factor, levels: Effect[]): Html {
  const { airports } = factor.names;
  const busiest = levels
    .toSorted((a, b) => airports.flightsOf(b.name) - airports.flightsOf(a.name))
    .slice(0, SOME_ROWS);
  const note =
    busiest.length < levels.length
      ? `The ${busiest.length} busiest of ${count(levels.length)} airports.`
      : levelCount(levels);
  return barsCard(factor, note, busiest);
}

/** A factor's effects, in whichever way suits its kind and its number of levels. */
export function levelsCard(factor: Factor, levels: Effect[], coefficients: Coefficient[]): Html {
  // Airport ids are numbers too, but their order means nothing.
  const areAirports = AIRPORT_COLUMNS.includes(factor.column ?? '');
  if (areAirports && levels.some(({ name }) => factor.names.airports.flightsOf(name)))
    return airportsCard(factor, levels);
  const ordered = !areAirports && levels.every((level) => !Number.isNaN(numberIn(level.name)));
  if (ordered && levels.length <= MOST_COLUMNS) return sequenceCard(factor, levels);
  return levels.length > MOST_ROWS
    ? extremesCard(factor, levels, coefficients)
    : barsCard(factor, levelCount(levels), levels);
}

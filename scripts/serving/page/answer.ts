import { minutesText } from '../../../core/pipeline/asking/minutes-text';
import type { Answer, Choices, Served } from '../../../core/pipeline/asking/question';
import { make, type Child } from './elements';
import { freshnessText } from './freshness';
import {
  bar,
  chanceText,
  dateText,
  flightName,
  part,
  placeIn,
  sourceView,
  timeText,
  toneOf,
  warningsView,
} from './parts';

/** A model's answer, or why it has none. */
export interface OtherOutcome {
  model: Served;
  answer: Answer | string;
}

/** In log-odds. */
const SHARES = { much: 0.5, little: 0.15 };

const gauge = (name: string, share: number, whole: number, tone: string): HTMLElement =>
  make(`div.gauge.${tone}`, name, bar(share / whole), make('b', chanceText(share)));

function chance(answer: Answer, { event }: Served): Child[] {
  const { probability, usual } = answer;
  const [tone, whole] = [toneOf(answer), Math.min(1, 1.4 * Math.max(probability, usual))];
  const words = `chance that it ${event}. That is ${tone ? `${tone} than` : 'about as'} usual.`;
  return [
    make(`p.chance.${tone}`, make('strong', chanceText(probability)), ' ', make('span', words)),
    gauge('This flight', probability, whole, tone),
    gauge('All flights', usual, whole, 'usual'),
  ];
}

function howLate({ minutes, chances }: Answer): Child[] {
  if (!minutes || !chances) return [];
  const names = { 15: '15+ min', 30: '30+ min', 60: '1+ hour', 120: '2+ hours' };
  const gauges = ([15, 30, 60, 120] as const).map((at) =>
    gauge(names[at], chances[at], Math.min(1, 1.4 * chances[15]), ''),
  );
  return [make('h3', 'How late'), make('p', minutesText(minutes)), ...gauges];
}

function reasonRow({ text, share }: Answer['reasons'][number]): HTMLElement {
  const degree = Math.abs(share) >= SHARES.much ? ' a lot' : Math.abs(share) < SHARES.little ? ' a little' : '';
  const [tone, verb] = share > 0 ? ['higher', '▲ raises it'] : ['lower', '▼ lowers it'];
  return make(`li.${tone}`, make('span', text), make('b', verb + degree));
}

function outcomeRow({ model, answer }: OtherOutcome): HTMLElement {
  const event = `It ${model.event}`;
  if (typeof answer === 'string') return make('li', make('span', `${event}. `, make('span.small', answer)));
  const usual = make('span.small', ` (usually ${chanceText(answer.usual)})`);
  return make(
    `li.${toneOf(answer)}`,
    make('span', event),
    make('span', make('b', chanceText(answer.probability)), usual),
  );
}

function heading(answer: Answer, { carriers, airports }: Choices): Child[] {
  const { from, to, at, arrives } = answer;
  const landing = arrives ? `, due at ${timeText(arrives)}` : '';
  return [
    make('h2', `${placeIn(airports, from)} to ${placeIn(airports, to)}`),
    make('p.small', `${flightName(answer, carriers)}, ${dateText(at)} at ${timeText(at)}${landing}`),
  ];
}

export function answerView(answer: Answer, others: OtherOutcome[], model: Served, choices: Choices): HTMLElement {
  const operations = answer.basis === 'operations' && " It also knows how the day's flights are running.";
  return make(
    'div',
    ...heading(answer, choices),
    warningsView(model, [answer]),
    ...chance(answer, model),
    ...howLate(answer),
    ...part('The main reasons', answer.reasons.map(reasonRow)),
    ...part('Other outcomes', others.map(outcomeRow)),
    make('h3', 'The weather'),
    make('p.small', freshnessText(answer.weather), operations),
    sourceView(model),
  );
}

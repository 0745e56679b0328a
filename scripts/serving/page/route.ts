import type { Answer, Choices, RouteAnswer, Served } from '../../../core/pipeline/asking/question';
import { make } from './elements';
import { addressOf, type Values } from './forms';
import { bar, chanceText, dateText, flightName, placeIn, sourceView, timeText, toneOf, warningsView } from './parts';

/** A flight in a list, which leads to its own answer. */
export function flightRow(answer: Answer, worst: number, { carriers }: Choices, model: Served): HTMLElement {
  const { carrier, flight, from, to, at, arrives, probability } = answer;
  const link = make('a', flightName(answer, carriers));
  const values = {
    carrier,
    flight: flight ?? '',
    date: at.slice(0, 10),
    from,
    to,
    time: at.slice(11),
    model: model.default ? '' : model.name,
  };
  link.setAttribute('href', addressOf('flight', values));
  const times = make('span.small', `${timeText(at)}${arrives ? ` to ${timeText(arrives)}` : ''}`);
  return make(
    `li.${toneOf(answer)}`,
    make('span', link, times),
    bar(probability / worst),
    make('b', chanceText(probability)),
  );
}

export function routeView(
  { flights, warnings }: RouteAnswer,
  values: Values,
  model: Served,
  choices: Choices,
): HTMLElement {
  const worst = Math.max(...flights.map(({ probability }) => probability));
  const [first] = flights;
  return make(
    'div',
    make('h2', `${placeIn(choices.airports, values.from!)} to ${placeIn(choices.airports, values.to!)}`),
    make('p.small', dateText(values.date!)),
    warningsView(model, flights, warnings),
    first && make('h3', 'The most reliable first'),
    first &&
      make('p.small', `The chance that each ${model.event}, which is ${chanceText(first.usual)} for all flights.`),
    make('ol.flights', ...flights.map((flight) => flightRow(flight, worst, choices, model))),
    sourceView(model),
  );
}

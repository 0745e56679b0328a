import { minutesText } from '../../../core/pipeline/asking/minutes-text';
import type { Choices, ConnectionAnswer, Served } from '../../../core/pipeline/asking/question';
import { make } from './elements';
import { chanceText, dateText, placeIn, sourceView, warningsView } from './parts';
import { flightRow } from './route';

/** A chance from the first on is shown as safe, and one under the second as risky. */
const [SAFE, RISKY] = [0.9, 0.75];

const lengthText = (minutes: number): string =>
  minutes < 120 ? `${minutes} minutes` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;

export function connectionView(answer: ConnectionAnswer, model: Served, choices: Choices): HTMLElement {
  const { probability, layover, minutesNeeded, first, second, warnings } = answer;
  const [from, via, to] = [first.from, first.to, second.to].map((code) => placeIn(choices.airports, code));
  const tone = probability >= SAFE ? 'lower' : probability < RISKY ? 'higher' : '';
  const words = `chance that you make the connection: both fly, and leave you ${minutesNeeded} minutes to change.`;
  const worst = 1.4 * Math.max(first.probability, second.probability);
  return make(
    'div',
    make('h2', `${from} to ${to}`),
    make('p.small', `${dateText(first.at)}, with a layover of ${lengthText(layover)} at ${via}`),
    warningsView(model, [first, second], warnings),
    make(`p.chance.${tone}`, make('strong', chanceText(probability)), ' ', make('span', words)),
    make('h3', 'The two flights'),
    make('p.small', `The chance that each ${model.event}.`),
    make('ol.flights', ...[first, second].map((flight) => flightRow(flight, Math.min(1, worst), choices, model))),
    make('h3', 'How late the first flight is'),
    make('p', minutesText(first.minutes!)),
    sourceView(model),
  );
}

import { percent } from '../../../core/base/wording';
import type { Answer, Choices, Question, Served } from '../../../core/pipeline/asking/question';
import { make, type Child } from './elements';
import { freshnessText } from './freshness';

/** A model's answer, or why it has none. */
export interface OtherOutcome {
  model: Served;
  answer: Answer | string;
}

/** A chance within this factor of the usual one is called usual. */
const ALIKE = 1.15;
/** In log-odds. */
const SHARES = { much: 0.5, little: 0.15 };

const chanceText = (share: number): string => (share < 0.001 ? '<0.1%' : percent(share, share < 0.1 ? 1 : 0));

const toneOf = ({ probability, usual }: Answer): 'higher' | 'lower' | '' =>
  probability > usual * ALIKE ? 'higher' : probability < usual / ALIKE ? 'lower' : '';

function gauge(name: string, share: number, whole: number, tone: string): HTMLElement {
  const bar = make('i');
  bar.style.width = `${(100 * share) / whole}%`;
  return make(`div.gauge.${tone}`, name, make('span.track', bar), make('b', chanceText(share)));
}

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

function heading({ carrier, flight, from, to, at }: Question, { carriers, airports }: Choices): Child[] {
  const nameIn = (list: Choices['airports'], wanted: string): string =>
    list.find(({ code }) => code === wanted)?.name ?? wanted;
  // The time is the airport's, so no zone may shift it.
  const when = new Date(`${at}Z`).toLocaleString('en-US', { dateStyle: 'full', timeStyle: 'short', timeZone: 'UTC' });
  return [
    make('h2', `${nameIn(airports, from)} to ${nameIn(airports, to)}`),
    make('p.small', `${nameIn(carriers, carrier)}${flight ? ` ${flight}` : ''}, ${when}`),
  ];
}

export interface Answered {
  question: Question;
  choices: Choices;
  model: Served;
  answer: Answer;
  others: OtherOutcome[];
}

export function answerView({ question, choices, model, answer, others }: Answered): HTMLElement {
  const part = (title: string, rows: HTMLElement[]): Child[] =>
    rows.length ? [make('h3', title), make('ul.rows', ...rows)] : [];
  // The part on the weather says this one.
  const warnings = answer.warnings.filter((warning) => !warning.startsWith('Neither airport has a weather report'));
  const operations = answer.basis === 'operations' && " It also knows how the day's flights are running.";
  return make(
    'div',
    ...heading(question, choices),
    ...chance(answer, model),
    ...part('The main reasons', answer.reasons.map(reasonRow)),
    ...part('Other outcomes', others.map(outcomeRow)),
    make('h3', 'The weather'),
    make('p.small', freshnessText(answer.weather), operations),
    make('ul.warnings', ...warnings.map((warning) => make('li', warning))),
    make('p.source', `From the model ${answer.model.name}, version ${answer.model.version}.`),
  );
}

// What the views of all answers share.
import { percent } from '../../../core/base/wording';
import type { Named } from '../../../core/pipeline/asking/names';
import type { Answer, Served } from '../../../core/pipeline/asking/question';
import { make, type Child } from './elements';
import { ageText } from './freshness';

/** A chance within this factor of the usual one is called usual. */
const ALIKE = 1.15;

export const chanceText = (share: number): string =>
  share < 0.001 ? '<0.1%' : share > 0.99 ? '>99%' : percent(share, share < 0.1 ? 1 : 0);

export const toneOf = ({ probability, usual }: Answer): 'higher' | 'lower' | '' =>
  probability > usual * ALIKE ? 'higher' : probability < usual / ALIKE ? 'lower' : '';

const nameIn = (list: Named[], wanted: string): string => list.find(({ code }) => code === wanted)?.name ?? wanted;

/** `Chicago (ORD)`. */
export function placeIn(airports: Named[], wanted: string): string {
  const city = airports.find(({ code }) => code === wanted)?.city;
  return city ? `${city} (${wanted})` : wanted;
}

export const flightName = ({ carrier, flight }: Answer, carriers: Named[]): string =>
  `${nameIn(carriers, carrier)}${flight ? ` ${flight}` : ''}`;

// These times are the airport's, so no zone may shift them.
export const dateText = (at: string, dateStyle: 'full' | 'long' = 'full'): string =>
  new Date(at.slice(0, 10)).toLocaleDateString('en-US', { dateStyle, timeZone: 'UTC' });
export const timeText = (time: string): string =>
  new Date(`1970-01-01T${time.slice(-5)}Z`).toLocaleTimeString('en-US', { timeStyle: 'short', timeZone: 'UTC' });

export function bar(share: number): HTMLElement {
  const filled = make('i');
  filled.style.width = `${100 * share}%`;
  return make('span.track', filled);
}

export const part = (title: string, rows: HTMLElement[]): Child[] =>
  rows.length ? [make('h3', title), make('ul.rows', ...rows)] : [];

/** What a reader should know before the figures. */
export function warningsView(model: Served, answers: Answer[], more: string[] = []): HTMLElement {
  const guesses = answers.some(({ basis }) => model.noBetterThanChance?.includes(basis));
  // The part on the weather says this one.
  const said = new Set(
    [...more, ...answers.flatMap(({ warnings }) => warnings)].filter((text) => !text.startsWith('Neither airport has')),
  );
  return make(
    'ul.warnings',
    guesses &&
      make('li', make('b', 'This model did no better than chance in its test.'), " Don't rely on its figures."),
    ...[...said].map((text) => make('li', text)),
  );
}

export function sourceView({ name, version, dataUntil }: Served): HTMLElement {
  const age = dataUntil && `, which knows the flights up to ${dateText(dataUntil, 'long')} (${ageText(dataUntil)})`;
  return make('p.source', `From the model ${name}, version ${version}${age ?? ''}.`);
}

import { type Html, card, html } from './html';

const STRONGEST = 10;

export interface Influential {
  name: string;
  influence: number;
}

/** A bar for each of the first few. It is HTML and not a plot, so that a long name can wrap. */
export function strongestCard(title: string, ranked: Influential[]): Html | false {
  const shown = ranked.slice(0, STRONGEST);
  if (shown.length < 2) return false;
  const longest = Math.max(0.01, shown[0].influence);
  const bars = shown.map(
    ({ name, influence }) =>
      html`<li>
        <span>${name}</span><small>${influence.toFixed(2)}</small>
        <i style="width:${((100 * influence) / longest).toFixed(1)}%"></i>
      </li>`,
  );
  const note = "How far each moves a test flight's log-odds on average, up or down.";
  return card(
    title,
    note,
    html`<ol class="bars">
      ${bars}
    </ol>`,
    'strongest',
  );
}

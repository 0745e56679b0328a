import type { Markish, PlotOptions, ScaleOptions } from '@observablehq/plot';
import { percent, shortened, tick } from './format';
import { Html, html } from './html';
import { parseHTML, plot } from './libraries';

/** About a card's width on a phone and on a desktop alike, so that no plot's text is scaled far. */
const WIDTH = 340;
const CHARACTER_WIDTH = 6.6;
const ROW_HEIGHT = 17;

export const COLOURS = { main: 'var(--main)', late: 'var(--late)', muted: 'var(--muted)', third: 'var(--third)' };

export const SHARE: ScaleOptions = { domain: [0, 1], ticks: 5, tickFormat: (share: number) => percent(share, 0) };

export const ZERO = { stroke: COLOURS.muted };
export const EFFECT_HEIGHT = 210;

/** Always wide enough that a negligible effect looks it. */
export function effectAxis(effects: number[]): ScaleOptions {
  const known = effects.filter(Number.isFinite);
  return { domain: [Math.min(-0.1, ...known), Math.max(0.1, ...known)], nice: true, label: 'Change in log-odds' };
}

const { document } = parseHTML('<!doctype html><html><body></body></html>');

/** A plot as inline SVG. `description` is what a screen reader says. */
export function draw(description: string, { x, y, ...options }: PlotOptions): Html {
  const axis = { tickSize: 0, tickPadding: 6, tickFormat: tick, labelArrow: false, label: null };
  const svg = plot({
    document,
    width: WIDTH,
    height: 240,
    marginTop: 24,
    marginRight: 18,
    marginBottom: x?.label ? 38 : 24,
    marginLeft: 40,
    className: 'plot',
    ariaLabel: description,
    x: { ...axis, ticks: 5, labelAnchor: 'center', ...x },
    y: { ...axis, ticks: 5, grid: true, ...y },
    ...options,
  });
  // The page's style sheet serves all the plots.
  svg.querySelector('style')?.remove();
  svg.setAttribute('role', 'img');
  return new Html(svg.outerHTML);
}

/** A name that is too long keeps the code in brackets at its end. */
function rowLabel(label: string): string {
  const [, name = label, code = ''] = /^(.+)( \(\w{3}\))$/.exec(label) ?? [];
  return shortened(name, 22 - code.length) + code;
}

/** A plot with a row for each label. The marks give a row by its position, as `y`. */
export function drawRows(
  description: string,
  labels: string[],
  x: ScaleOptions,
  marks: Markish[],
  marginRight = 18,
): Html {
  const shown = labels.map(rowLabel);
  const marginBottom = x.label ? 38 : 24;
  return draw(description, {
    height: 6 + Math.max(ROW_HEIGHT * labels.length, Math.min(150, 2 * ROW_HEIGHT * labels.length)) + marginBottom,
    marginTop: 6,
    marginRight,
    marginLeft: 14 + Math.ceil(CHARACTER_WIDTH * Math.max(...shown.map((label) => label.length))),
    x: { grid: true, ticks: 4, ...x },
    y: {
      type: 'band',
      padding: 0.25,
      grid: false,
      ticks: [...labels.keys()],
      domain: [...labels.keys()],
      tickFormat: (at: number) => shown[at],
    },
    marks,
  });
}

/** An axis for things in sequence, given by position. It names only as many as fit. */
export function sequenceAxis(labels: string[], title: string): ScaleOptions {
  const widest = Math.max(...labels.map((label) => label.length));
  const every = Math.ceil((labels.length * (widest + 1.5) * CHARACTER_WIDTH) / (WIDTH - 58));
  return {
    type: 'linear',
    label: title,
    domain: [-0.5, labels.length - 0.5],
    ticks: [...labels.keys()].filter((at) => at % every === 0),
    tickFormat: (at: number) => labels[at],
  };
}

export function legend(entries: [name: string, colour: string][]): Html {
  const keys = entries.map(([name, colour]) => html`<span><i style="background:${colour}"></i>${name}</span>`);
  return html`<div class="legend">${keys}</div>`;
}

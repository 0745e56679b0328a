export { formatCount as count, percent } from '../../base/wording';

export const signed = (value: number, digits: number): string =>
  `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(digits)}`;

/** An AUC, a log loss or a Brier score. Three significant digits suit a rare outcome's small figures too. */
export const score = (value: number): string => value.toPrecision(3);

/** Three significant digits, or a dash for none. */
export function rounded(value: number | null): string {
  if (value === null) return '–';
  const size = Math.abs(value);
  const text = size !== 0 && (size < 1e-4 || size >= 999.5) ? value.toExponential(2) : value.toPrecision(3);
  return text.replace(/^-/, '−');
}

/** An axis's number: `0.25`, `1500`, `20k`. */
export function tick(value: number): string {
  const size = Math.abs(value);
  const [unit, suffix] = size >= 1e6 ? [1e6, 'M'] : size >= 1e4 ? [1e3, 'k'] : [1, ''];
  return `${Number((value / unit).toPrecision(6))}${suffix}`.replace(/^-/, '−');
}

export function duration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function shortened(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}

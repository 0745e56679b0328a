/** `1,200`. By hand, because Intl is slow to start. */
export const formatCount = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

/** `1 month`, `1,200 months`. */
export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

export const clipped = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;

const andMore = (more: number): string => ` and ${formatCount(more)} more`;

/** The first few, and an ending if there are more, which by default says how many. */
export function someOf(texts: readonly string[], most = 10, ending = andMore): string {
  const more = texts.length - most;
  return texts.slice(0, most).join(', ') + (more > 0 ? ending(more) : '');
}

/** With so many decimals, or with up to three significant digits. */
export function percent(share: number, digits: number | 'significant' = 1): string {
  const figure = 100 * share;
  return `${digits === 'significant' ? Number(figure.toPrecision(3)) : figure.toFixed(digits)}%`;
}

/** `max-size` for `maxSize`. */
export const hyphenated = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Keeps the end too, where a failed command's last words are. */
export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length / 2 - 3)} … ${text.slice(-length / 2)}` : text;
}

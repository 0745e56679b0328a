/** `1,200`. By hand, because Intl is slow to start. */
export const formatCount = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

/** `1 month`, `1,200 months`. */
export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

/** The first few, and how many more there are. */
export function someOf(texts: readonly string[], most = 10): string {
  const more = texts.length - most;
  return texts.slice(0, most).join(', ') + (more > 0 ? ` and ${formatCount(more)} more` : '');
}

export const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)}%`;

/** `max-size` for `maxSize`. */
export const hyphenated = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

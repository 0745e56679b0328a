import { clipped, formatCount } from '../../base/wording';

const LONGEST_LABEL = 80;
const MOST_RANGES = 5;

/** Some of a step's labels in a few words. Only three or more that are neighbours in `all` read as `first to last`. */
export function labelsInBrief(all: readonly string[], isChosen: (at: number) => boolean = () => true): string {
  const ranges: [first: number, last: number][] = [];
  for (let at = 0; at < all.length; at++) {
    if (!isChosen(at)) continue;
    const last = ranges[ranges.length - 1];
    if (last?.[1] === at - 1) last[1] = at;
    else ranges.push([at, at]);
  }
  const name = (at: number): string => clipped(all[at], LONGEST_LABEL);
  const shown = ranges.slice(0, MOST_RANGES).map(([first, last]) =>
    last - first > 2
      ? `${name(first)} to ${name(last)}`
      : all
          .slice(first, last + 1)
          .map((_, at) => name(first + at))
          .join(', '),
  );
  const more = ranges.slice(MOST_RANGES).reduce((sum, [first, last]) => sum + last - first + 1, 0);
  return shown.join(', ') + (more ? ` and ${formatCount(more)} more` : '');
}

const LABELS_AT_AN_END = 6;

/** The first and the last few. */
export function endsOf(labels: readonly string[]): string[] {
  const ends =
    labels.length > 2 * LABELS_AT_AN_END
      ? [...labels.slice(0, LABELS_AT_AN_END), '…', ...labels.slice(-LABELS_AT_AN_END)]
      : labels;
  return ends.map((label) => clipped(label, LONGEST_LABEL));
}

/** A part as a message names it. A step's only part has the step's name for its label. */
export const partName = (step: string, label = step): string => (label === step ? step : `${step} (${label})`);

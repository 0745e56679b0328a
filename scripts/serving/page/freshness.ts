import type { Answer } from '../../../core/pipeline/asking/question';

/** On the reader's own clock, which it names. */
const timeText = (instant: string): string =>
  new Date(instant).toLocaleString('en-US', {
    year: 'numeric',
    month: 'short',
    day: 'numeric',
    hour: 'numeric',
    minute: '2-digit',
    timeZoneName: 'short',
  });

export function ageText(instant: string): string {
  const minutes = (Date.now() - Date.parse(instant)) / 60_000;
  if (minutes < 1) return 'this very hour';
  const spans = [
    ['year', 525_960],
    ['month', 43_830],
    ['day', 1440],
    ['hour', 60],
    ['minute', 1],
  ] as const;
  const [unit, length] = spans.find(([, span]) => minutes >= 2 * span) ?? spans[4];
  return new Intl.RelativeTimeFormat('en-US').format(-Math.round(minutes / length), unit);
}

/** How fresh the weather behind an answer is, or why there is none. */
export function freshnessText({ used, cutoff, asOf }: Answer['weather']): string {
  const reports = asOf && `${timeText(asOf)} (${ageText(asOf)})`;
  if (used) return `It uses the airports' reports up to ${reports}.`;
  if (cutoff && Date.parse(cutoff) > Date.now()) {
    return `It is too early for the weather. The reports that count are those up to ${timeText(cutoff)}.`;
  }
  return reports ? `No weather was used. The latest reports run to ${reports}.` : 'No weather was used.';
}

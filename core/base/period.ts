import { addMonths, dayOf, daysOf, isoDate, monthOf, type Day, type Period } from './calendar';

export const PERIOD_EXAMPLES = '2012, 2012-01..2012-02, 2024-09-07..2024-09-08, last:30d or last:3m';

function span(text: string): Period | undefined {
  const match = /^(\d{4})(?:-(\d\d)(?:-(\d\d))?)?$/.exec(text.trim());
  if (!match) return undefined;
  const [year, month, date] = match.slice(1).map(Number);
  const from = dayOf(year, match[2] ? month : 1, match[3] ? date : 1);
  // A date that doesn't exist rolls over into another.
  if (!isoDate(from).startsWith(match[0])) return undefined;
  return { from, to: match[3] ? from : match[2] ? daysOf(match[0]).to : dayOf(year, 12, 31) };
}

/** The days that a period's text names. `last:` counts calendar days or months back from `last`, that one included. */
export function parsePeriod(text: string, last: Day): Period | undefined {
  const recent = /^last:([1-9]\d{0,3})([dm])$/.exec(text.trim());
  if (recent) {
    const count = Number(recent[1]);
    return { from: recent[2] === 'd' ? last - count + 1 : daysOf(addMonths(monthOf(last), 1 - count)).from, to: last };
  }
  const ends = text.split('..').map(span);
  const [first, final] = [ends[0], ends.at(-1)];
  return ends.length <= 2 && first && final && first.from <= final.to ? { from: first.from, to: final.to } : undefined;
}

export const isPeriod = (text: string): boolean => parsePeriod(text, 0) !== undefined;

export const formatPeriod = ({ from, to }: Period): string => `${isoDate(from)}..${isoDate(to)}`;

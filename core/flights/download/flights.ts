import { addMonths, daysOf, monthOf, monthsBetween, type Day, type Month } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { parsePeriod } from '../../base/period';
import { BTS_URL } from './addresses';
import { CONNECTIONS, type Fetched } from './site';

const FIRST_MONTH = '1987-10';
/** How far back `last:` looks for the latest published month. BTS is two or three behind; a mirror may be years. */
const MOST_MONTHS_BEHIND = 120;

/** BTS is two or three months behind, and has been more when its offices were shut. */
export const isRecent = (month: Month, today: Day): boolean => month >= addMonths(monthOf(today), -6);

export const isInTheNineties = (month: Month): boolean => month.startsWith('199');
export const NO_NINETIES = [
  'BTS has no ready-made files for 1990 to 1999.',
  "Get those months from the form at transtats.bts.gov, or use Data Expo 2009's files, and give them as flights.",
] as const;

export type FetchedMonth = Fetched & { month: Month };
type FetchMonth = (month: Month, of?: number) => Promise<FetchedMonth>;

/** The months of a period from BTS's first to today's. An open end, as in `2024-01..`, is today. */
export function monthsOf(period: string, today: Day): Month[] {
  const days = parsePeriod(period.replace(/\.\.$/, ''), today);
  if (!days) throw new InputError(`${period} is not a period.`, 'Give one such as 2024-01..2024-06 or last:12m.');
  if (monthOf(days.to) < FIRST_MONTH && !period.endsWith('..')) {
    throw new InputError(`BTS has no flights for ${period}.`, `Its records begin in ${FIRST_MONTH}.`);
  }
  const to = period.endsWith('..') ? today : Math.min(days.to, today);
  return monthsBetween(monthOf(Math.max(days.from, daysOf(FIRST_MONTH).from)), monthOf(to));
}

/** The months that a period will probably bring, without asking the site. */
export function likelyMonths(period: string, today: Day, site: URL): Month[] {
  const months = monthsOf(period, daysOf(addMonths(monthOf(today), -2)).to);
  // A mirror may have what BTS lacks.
  if (!site.href.startsWith(BTS_URL)) return months;
  if (months.length && months.every(isInTheNineties)) throw new InputError(...NO_NINETIES);
  return months.filter((month) => !isInTheNineties(month));
}

/** Asks for one month after another, backwards from today's, until one is there. */
async function findLatest(today: Day, fetchMonth: FetchMonth): Promise<FetchedMonth[]> {
  const tried: FetchedMonth[] = [];
  while (!tried[0]?.held && tried.length <= MOST_MONTHS_BEHIND) {
    tried.unshift(await fetchMonth(addMonths(monthOf(today), -tried.length)));
  }
  return tried;
}

/** Fetches a period's months. `last:` counts back from the latest month that is published, not from today. */
export async function fetchMonths(
  period: string,
  today: Day,
  fetchMonth: FetchMonth,
): Promise<{ months: Month[]; fetched: FetchedMonth[] }> {
  const rolling = period.trim().startsWith('last:');
  const tried = rolling ? await findLatest(today, fetchMonth) : [];
  if (rolling && !tried[0].held) {
    // The first failure, if there was one, stands for the whole search.
    return { months: [], fetched: tried.filter(({ status }) => status === 'failed').slice(-1) };
  }
  const months = monthsOf(period, rolling ? daysOf(tried[0].month).to : today);
  const rest = rolling ? months.slice(0, -1) : months;
  const fetched = await mapLimited(rest, CONNECTIONS, (month) => fetchMonth(month, rest.length));
  const isNineties = ({ month, status, held }: FetchedMonth): boolean =>
    isInTheNineties(month) && status === 'missing' && !held;
  if (!rolling && fetched.length && fetched.every(isNineties)) throw new InputError(...NO_NINETIES);
  return { months, fetched: [...fetched, ...tried] };
}

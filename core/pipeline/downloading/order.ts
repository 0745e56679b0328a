import type { Day, Period } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { parsePeriod } from '../../base/period';
import type { LookupTables } from '../../flights/airports/records';
import { sitesOf, type Sites } from '../../flights/download/addresses';
import type { Flown, Order } from '../../flights/download/download';
import { weatherAlone } from '../options/download';
import type { RunOptions } from '../options/options';
import { flownIn, readStationMap, type Reading } from './reading';

/** Weather alone is mostly wanted for now, and only IEM has that. */
export const sitesFor = (options: RunOptions): Sites =>
  sitesOf(options, weatherAlone(options.download!) ? 'iem' : 'ghcnh');

function daysIn(period: string, today: Day): Period {
  const { from, to } = parsePeriod(period.replace(/\.\.$/, ''), today)!;
  return { from, to: period.endsWith('..') ? Math.max(to, today) : to };
}

/** The flights' own days and airports, unless a period or airports are named. */
async function flownFor(context: Reading, lookUps: LookupTables, today: Day, period?: string): Promise<Flown[]> {
  const { flights, airports } = context.options;
  const days = period === undefined ? undefined : daysIn(period, today);
  if (!flights && !airports) {
    throw new InputError('Which airports is the weather for?', 'Give airports, such as JFK,ORD, or a file as flights.');
  }
  if (!flights || (days && airports)) return [{ days: days ?? { from: today, to: today }, airports: [] }];
  const flown = await flownIn(context, lookUps);
  if (!airports && !flown.some((month) => month.airports.some(({ code }) => code))) {
    const remedy = "Put BTS's T_MASTER_CORD table among them, or name the airports.";
    throw new InputError('These flights give no airport by its code.', remedy, { file: flights });
  }
  return flown.map((month) => ({ days: days ?? month.days, airports: month.airports }));
}

/** What the option `download` asks for. */
export async function orderOf(context: Reading, now: number): Promise<Order> {
  const { options, signal } = context;
  const weatherSource = sitesFor(options).source;
  const lookUps = await readStationMap(context);
  const alone = weatherAlone(options.download!);
  const today = Math.floor(now / 86_400_000);
  const wanted = alone
    ? { flown: await flownFor(context, lookUps, today, alone.period) }
    : { period: options.download! };
  return { ...options, weatherSource, wanted, now, lookUps, signal };
}

import { threaded } from '../../engine/threads/pool';
import type { Lookups } from '../../flights/airports/lookups';
import type { LookupTables } from '../../flights/airports/records';
import { lookupsOf, type Airport } from '../../flights/airports/roster';
import { StationMatcher } from '../../flights/airports/stations';
import type { WeatherRead } from '../../flights/sources/records/records';
import { withMonths } from '../../flights/tables/months';
import type { StoredWeek } from '../../flights/week/stored-week';
import type { RunContext } from '../contract/outputs';
import type { Trained } from './champion-scorer';

/** Three of each weekday, so that a holiday or a partial day can be passed over. */
const DAYS = 21;
/** A month with under this share of the largest's flights is a few stray rows, which can't stand for a week. */
const STRAY = 0.01;

const call = threaded<typeof import('../../flights/week/make-week')>('core/flights/week/make-week');

/** The map's lines of these airports, and what is known of their stations. Later maps, given as `stations`, outrank them. */
function tablesFor(airports: Airport[], lookups: Lookups, { sources }: WeatherRead, day: number): LookupTables {
  const map = [...new Set(airports.flatMap((airport) => lookups.entriesOf(airport)))];
  const lately = sources.flatMap(({ pieces }) => pieces.filter(({ days }) => days.to >= day));
  const matcher = new StationMatcher(new Set(lately.flatMap(({ stations }) => stations)), day, lookups);
  const linked = [...map, ...airports.flatMap((airport) => matcher.linksOf(airport))].map(({ station }) => station);
  return {
    map: map.map((entry) => ({ ...entry, explicit: undefined })),
    stations: [...new Set(linked)].map((id) => lookups.station(id)),
    places: [],
  };
}

/** The usual week of a run's latest flights. */
export async function usualWeekOf(context: RunContext, trained: Trained): Promise<StoredWeek> {
  const { readFlights, readWeather, exportPartitions } = trained;
  const lookups = lookupsOf(readFlights, readWeather);
  const all = trained.prepareWeather.months;
  const most = Math.max(...exportPartitions.months.map(({ flights }) => flights));
  const last = exportPartitions.months.findLast(({ flights }) => flights >= STRAY * most)!;
  const from = last.days.to - DAYS + 1;
  const named = new Map<string, Airport>();
  for (const airport of all.flatMap(({ airports }) => airports)) {
    named.delete(airport.name);
    named.set(airport.name, airport);
  }
  const airports = [...named.values()];
  const latest = all
    .map((month) => ({ ...month, pieces: month.pieces.filter(({ days }) => days.to >= from) }))
    .filter(({ month, pieces }) => pieces.length && month <= last.month);
  const input = {
    airports,
    lookups: tablesFor(airports, lookups, readWeather, from),
    from,
    withFeatures: context.options.recipe !== 'classic',
  };
  const packed = await withMonths(context, latest, (months) => call('makeWeek', { ...input, months }, context));
  const total = (count: 'late' | 'withOutcome'): number =>
    exportPartitions.months.reduce((sum, month) => sum + month[count], 0);
  const { late, rows } = trained.evaluate.evaluation;
  // The months' counts include the flights that `where` leaves out.
  return { format: 1, rate: trained.split.where ? late / rows : total('late') / total('withOutcome'), ...packed };
}

import type { LookupTables } from '../../flights/airports/records';
import { mergeLookups } from '../../flights/sources/lookups/merge';
import type { JoinOutputs } from '../../flights/tables/months';
import { missingWeather } from '../../flights/tables/warnings';
import { readFlights } from '../reading/read-flights';
import { readWeather, weatherPlan } from '../reading/read-weather';
import { joinDestination } from '../steps/join-destination';

/** The two reads, with the stations that training found. They come after the files' own, as in `predict`, and yield to `stations`. */
export function readsKnowing(trained: Partial<LookupTables> = {}): [typeof readFlights, typeof readWeather] {
  const flights: typeof readFlights = {
    ...readFlights,
    async finish(...given) {
      const finished = await readFlights.finish(...given);
      const map = given[0].options.stations
        ? trained.map?.map((entry) => ({ ...entry, explicit: undefined }))
        : trained.map;
      return { ...finished, output: { ...finished.output, ...mergeLookups([finished.output, { ...trained, map }]) } };
    },
  };
  return [flights, { ...readWeather, plan: weatherPlan(trained.map?.map(({ station }) => station)) }];
}

/** The join without its warning of airports that have no weather, which `stationWarnings` gives where it is fair. */
export const quietJoinDestination: typeof joinDestination = {
  ...joinDestination,
  finish: async (...given) => ({ ...(await joinDestination.finish(...given)), warnings: [] }),
};

/**
 * Where the reports end before some flights' cutoffs, those flights say nothing about their airports' stations.
 * @param served The airports of the flights whose cutoff is well before the last report. Absent if none is after it.
 */
export function stationWarnings(joined: JoinOutputs, served?: ReadonlySet<string>): string[] {
  const without = joined.joinDestination.airportsWithoutWeather.filter(({ airport }) => served?.has(airport) ?? true);
  return missingWeather(without, joined.prepareWeather.months);
}

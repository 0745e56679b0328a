import type { LookupTables } from '../../flights/airports/records';
import { mergeLookups } from '../../flights/sources/lookups/merge';
import type { JoinOutputs } from '../../flights/tables/months';
import { missingWeather } from '../../flights/tables/warnings';
import { readWeather } from '../reading/read-weather';
import { joinDestination } from '../steps/join-destination';

/** Reads the weather, and keeps the stations that training found. A map that is given as `stations` outranks them. */
export const readWeatherKnowing = (trained: Partial<LookupTables> = {}): typeof readWeather => ({
  ...readWeather,
  async finish(...given) {
    const finished = await readWeather.finish(...given);
    return { ...finished, output: { ...finished.output, ...mergeLookups([trained, finished.output]) } };
  },
});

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

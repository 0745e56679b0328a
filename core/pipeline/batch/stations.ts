import type { JoinOutputs } from '../../flights/tables/months';
import { missingWeather } from '../../flights/tables/warnings';
import { joinDestination } from '../steps/join-destination';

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

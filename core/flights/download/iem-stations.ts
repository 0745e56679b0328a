import { stationNamesOf } from '../airports/call-signs';
import type { Lookups } from '../airports/lookups';
import { isWban } from '../airports/stations';
import type { AirportName } from './station-list';

/** IEM drops the K of an ICAO code, and refuses a whole request for one id of another shape. */
const idsOf = (signs: readonly string[]): string[] => [
  ...new Set(signs.map((sign) => sign.replace(/^K(?=\w{3}$)/, '')).filter((id) => /^[A-Z0-9]{3,4}$/.test(id))),
];

/** The ids that IEM may have for an airport's station: by the user's map where that gives a call sign, else by its code. */
export function iemStationsOf(airport: AirportName, lookups?: Lookups): string[] {
  const mapped = (lookups?.entriesOf(airport) ?? []).flatMap(({ station }) =>
    isWban(station) ? (lookups!.station(station).callSign ?? []) : station,
  );
  const ids = idsOf(mapped.flatMap((sign) => [sign, ...(sign.length === 3 ? stationNamesOf(sign) : [])]));
  return ids.length || !airport.code ? ids : idsOf(stationNamesOf(airport.code));
}

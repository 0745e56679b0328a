import { IANAZone } from 'luxon';
import type { Day } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { catalogZone, type Position } from './catalog';
import { standardOffset } from './clock';

/** Airports whose summer time is not that of their offset's zone, by BTS id. */
const EXCEPTIONS = new Map(
  Object.entries({
    'America/Phoenix': ['14107', '15376', '16218', '11695', '10466', '14237', '11869'],
    'America/Indiana/Indianapolis': ['12339', '11823', '14696'],
    'America/Adak': ['10165'],
  }).flatMap(([zone, ids]) => ids.map((id) => [id, zone] as const)),
);

export const US_ZONES = new Map([
  [-4, 'America/Puerto_Rico'],
  [-5, 'America/New_York'],
  [-6, 'America/Chicago'],
  [-7, 'America/Denver'],
  [-8, 'America/Los_Angeles'],
  [-9, 'America/Anchorage'],
  [-10, 'Pacific/Honolulu'],
  [-11, 'Pacific/Pago_Pago'],
  [10, 'Pacific/Guam'],
]);

export interface ZoneClues {
  id?: string;
  code?: string;
  /** The station map's. */
  zone?: string;
  /** Standard time's, in hours. */
  offset?: number;
  /** By the user's tables. */
  position?: Position;
}

function checked(zone: string, airport: string | undefined): string {
  if (IANAZone.create(zone).isValid) return zone;
  throw new InputError(
    `The station map gives airport ${airport} the zone ${JSON.stringify(zone)}, which does not exist.`,
    'Give an IANA name such as America/Chicago.',
  );
}

function zoneAt({ latitude, longitude }: Position): string | undefined {
  if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) || (!latitude && !longitude)) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few runs need it, and they can't await
  const lookUp = require('@photostructure/tz-lookup') as typeof import('@photostructure/tz-lookup');
  return lookUp(latitude, longitude);
}

/** The map's zone, else an American code's, an exception's by id, the position's, a foreign code's, or the offset's. */
export function zoneOf({ id, code, zone, offset, position }: ZoneClues, day: Day): string | undefined {
  if (zone) return checked(zone, id ?? code);
  const listed = code ? catalogZone(code) : undefined;
  if (listed?.american) return listed.zone;
  // Some of BTS's codes are the FAA's, which IATA has given to airports abroad. And the map of zones is coarse at their borders.
  const fits = (found?: string): boolean =>
    !!found && (offset === undefined || standardOffset(found, day) === offset * 60);
  return (
    (id && EXCEPTIONS.get(id)) ||
    [position && zoneAt(position), listed?.zone].find(fits) ||
    (offset === undefined ? undefined : US_ZONES.get(offset))
  );
}

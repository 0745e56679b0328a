import { IANAZone } from 'luxon';
import type { Day } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { catalogZone } from './catalog';
import { standardOffset } from './clock';

/** Airports whose summer time is not that of their offset's zone, by BTS id. */
const EXCEPTIONS = new Map(
  Object.entries({
    'America/Phoenix': ['14107', '15376', '16218', '11695', '10466', '14237', '11869'],
    'America/Indiana/Indianapolis': ['12339', '11823', '14696'],
    'America/Adak': ['10165'],
  }).flatMap(([zone, ids]) => ids.map((id) => [id, zone] as const)),
);

const US_ZONES = new Map([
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
}

function checked(zone: string, airport: string | undefined): string {
  if (IANAZone.create(zone).isValid) return zone;
  throw new InputError(
    `The station map gives airport ${airport} the zone ${JSON.stringify(zone)}, which does not exist.`,
    'Give an IANA name such as America/Chicago.',
  );
}

function zoneByCode(code: string, offset: number | undefined, day: Day): string | undefined {
  const found = catalogZone(code);
  if (!found || found.american) return found?.zone;
  // Some of BTS's codes are the FAA's, which IATA has given to airports abroad.
  return offset === undefined || standardOffset(found.zone, day) === offset * 60 ? found.zone : undefined;
}

/** The map's zone, else the code's, else an exception's by id, else the US zone of the offset. */
export function zoneOf({ id, code, zone, offset }: ZoneClues, day: Day): string | undefined {
  if (zone) return checked(zone, id ?? code);
  return (
    (code && zoneByCode(code, offset, day)) ||
    (id && EXCEPTIONS.get(id)) ||
    (offset === undefined ? undefined : US_ZONES.get(offset))
  );
}

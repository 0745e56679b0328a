import { parseAirportCode, parseAirportId } from '../../cells/airports';
import { isMissing } from '../../cells/numbers';
import { parseStation } from '../../cells/stations';
import { parseOffset, parseZoneName } from '../../cells/zones';
import type { LookupLayout } from './layout';

const columns = {
  id: ['AirportID'],
  code: ['Code', 'IATA', 'Airport'],
  station: ['WBAN', 'Station'],
  offset: ['TimeZone'],
  zone: ['Zone'],
};

/** wban-to-airport-id-tz.csv and its like: which station reports for which airport. */
export const stationMap: LookupLayout<keyof typeof columns> = {
  kind: 'lookup',
  name: 'station map',
  fits: (header) => header.has([...columns.id, ...columns.code]) && header.has(columns.station),
  columns,
  strict: true,
  add(row, { map }) {
    const id =
      parseAirportId(row.id) ?? (parseAirportId(row.code)?.length === 5 ? parseAirportId(row.code) : undefined);
    const code = parseAirportCode(row.code) ?? parseAirportCode(row.id);
    const station = parseStation(row.station);
    const offset = parseOffset(row.offset);
    const zoneText = offset === undefined && isMissing(row.zone) ? row.offset : row.zone;
    const zone = isMissing(zoneText) ? undefined : parseZoneName(zoneText);
    if (!id && !code) return `${JSON.stringify(row.id || row.code)} is no airport id or code`;
    if (isMissing(row.station)) return undefined;
    if (!station) return `${JSON.stringify(row.station)} is no station`;
    if (!zone && !isMissing(zoneText)) {
      return `${JSON.stringify(zoneText)} is neither an offset such as -5 nor a time zone such as America/New_York`;
    }
    map.push({ id, code, station, offset, zone });
    return undefined;
  },
};

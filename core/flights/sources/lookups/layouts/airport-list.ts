import { parseAirportId } from '../../cells/airports';
import { positionOf } from './cells';
import type { LookupLayout } from './layout';

const columns = { id: ['AIRPORT_ID'], code: ['AIRPORT'], latitude: ['LATITUDE'], longitude: ['LONGITUDE'] };

/** BTS's Master Coordinate table. An airport has a row for each stage of its history, the latest last. */
export const airportList: LookupLayout<keyof typeof columns> = {
  kind: 'lookup',
  name: 'T_MASTER_CORD',
  fits: (header) => header.has(columns.id) && header.has(columns.code),
  columns,
  strict: false,
  add(row, { places }) {
    const id = parseAirportId(row.id);
    if (!id || !/^\w{3,4}$/.test(row.code)) return 'it has no airport id and code';
    places.push({ id, code: row.code.toUpperCase(), ...positionOf(row) });
    return undefined;
  },
};

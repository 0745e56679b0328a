import { parseCallSign, parseStation } from '../../cells/stations';
import { parseOffset } from '../../cells/zones';
import { positionOf } from './cells';
import type { LookupLayout } from './layout';

const columns = {
  id: ['WBAN'],
  callSign: ['CallSign'],
  latitude: ['Latitude'],
  longitude: ['Longitude'],
  offset: ['TimeZone'],
};

/** YYYYMMstation.txt, which comes with each month of QCLCD. */
export const stationList: LookupLayout<keyof typeof columns> = {
  kind: 'lookup',
  name: 'QCLCD station list',
  fits: (header) => header.has(columns.id) && header.has([...columns.callSign, ...columns.latitude]),
  columns,
  strict: false,
  add(row, { stations }) {
    const id = parseStation(row.id);
    if (!id || !/^\d{5}$/.test(id)) return 'it has no WBAN';
    stations.push({ id, callSign: parseCallSign(row.callSign), ...positionOf(row), offset: parseOffset(row.offset) });
    return undefined;
  },
};

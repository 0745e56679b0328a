import { digitsOf } from '../../cells/numbers';
import { parseCallSign, parseStation } from '../../cells/stations';
import { positionOf } from './cells';
import type { LookupLayout } from './layout';

const HISTORY = { usaf: ['USAF'], wban: ['WBAN'], callSign: ['ICAO', 'CALL'], latitude: ['LAT'], longitude: ['LON'] };

/** isd-history.csv, the only list that says where ISD-Lite's stations are. */
export const isdHistory: LookupLayout<keyof typeof HISTORY> = {
  kind: 'lookup',
  name: 'ISD station history',
  fits: (header) => header.count([HISTORY.usaf, HISTORY.wban, HISTORY.latitude]) === 3,
  columns: HISTORY,
  strict: false,
  add(row, { stations }) {
    const wban = parseStation(row.wban);
    const id =
      wban &&
      parseStation(`${(digitsOf(row.usaf, /^\d+\.\d{3}$/.test(row.usaf)) ?? row.usaf).padStart(6, '0')}${wban}`);
    if (!id) return 'it has no USAF and WBAN';
    stations.push({ id, callSign: parseCallSign(row.callSign), ...positionOf(row) });
    return undefined;
  },
};

const GHCNH = { id: ['GHCN_ID'], latitude: ['LATITUDE'], longitude: ['LONGITUDE'] };

/** GHCNh's list. Its call signs are left out, since it gives some to a station far from the airport. */
export const ghcnhList: LookupLayout<keyof typeof GHCNH> = {
  kind: 'lookup',
  name: 'GHCNh station list',
  fits: (header) => header.count([GHCNH.id, GHCNH.latitude]) === 2,
  columns: GHCNH,
  strict: false,
  add(row, { stations }) {
    const id = parseStation(row.id);
    if (!id) return 'it has no id';
    stations.push({ id, ...positionOf(row) });
    return undefined;
  },
};

import { airportList } from './airport-list';
import type { LookupLayout } from './layout';
import { ghcnhList, isdHistory } from './noaa-lists';
import { stationList } from './station-list';
import { stationMap } from './station-map';

/** The first that fits a header is taken. */
export const LOOKUP_LAYOUTS: LookupLayout[] = [stationMap, isdHistory, ghcnhList, stationList, airportList];

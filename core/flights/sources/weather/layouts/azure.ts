import { LIMITS } from '../../bytes/limits';
import { parseAirportId } from '../../cells/airports';
import { LOCAL_STANDARD, parseOffset } from '../../cells/zones';
import type { WeatherLayout } from '../layout';
import { timingOf } from '../timing';
import { DATE_IN_PARTS, TEMPERATURES, qclcdReadings } from './qclcd';

/** A BTS id has five digits, as a WBAN has, so the station that stands for an airport needs a mark. */
const MARK = 'AIRPORT-';

/** Azure ML's sample weather: QCLCD's readings by airport, with standard time's offset in each row. */
export const azure: WeatherLayout = {
  kind: 'weather',
  name: 'Azure ML weather',
  fits: (header) => header.has(['AirportID', 'AirportCode']) && header.has(TEMPERATURES) && !header.has('WBAN'),
  async read(columns) {
    const idAt = columns.table.header.find('AirportID');
    const marked = (text: string): string | undefined => parseAirportId(text)?.replace(/^/, MARK);
    const station = idAt === undefined ? columns.station('AirportCode') : columns.factor(idAt, marked, LIMITS.airports);
    return {
      station,
      ...(await timingOf(columns, station, columns.timeColumns(DATE_IN_PARTS), columns.zoneOr(LOCAL_STANDARD))),
      ...columns.place('AirportCode'),
      offset: columns.coded('TimeZone', parseOffset),
      airportOf: idAt === undefined ? undefined : ({ id }) => id.slice(MARK.length),
      ...qclcdReadings(columns),
    };
  },
};

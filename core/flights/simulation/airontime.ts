import { isoDate, partsOf, type Day } from '../../base/calendar';
import type { Flight } from './flights';

/** How flights are written: a file for each month, and a line for each flight of a day. */
export interface FlightLayout {
  fileName(year: number, month: number): string;
  header: string;
  linesOf(day: Day): (flight: Flight) => string;
}

const COLUMNS = `YEAR MONTH DAY_OF_MONTH DAY_OF_WEEK FL_DATE UNIQUE_CARRIER TAIL_NUM FL_NUM ORIGIN_AIRPORT_ID ORIGIN
  ORIGIN_STATE_ABR DEST_AIRPORT_ID DEST DEST_STATE_ABR CRS_DEP_TIME DEP_TIME DEP_DELAY DEP_DELAY_NEW DEP_DEL15
  DEP_DELAY_GROUP TAXI_OUT WHEELS_OFF WHEELS_ON TAXI_IN CRS_ARR_TIME ARR_TIME ARR_DELAY ARR_DELAY_NEW ARR_DEL15
  ARR_DELAY_GROUP CANCELLED CANCELLATION_CODE DIVERTED CRS_ELAPSED_TIME ACTUAL_ELAPSED_TIME AIR_TIME FLIGHTS DISTANCE
  DISTANCE_GROUP CARRIER_DELAY WEATHER_DELAY NAS_DELAY SECURITY_DELAY LATE_AIRCRAFT_DELAY`.split(/\s+/);

const CLOCK = Array.from(
  { length: 1440 },
  (_, minute) => `"${String(100 * Math.floor(minute / 60) + (minute % 60)).padStart(4, '0')}"`,
);
const clock = (minutes: number): string => CLOCK[(minutes + 1440) % 1440];

/** The actual time, the delay, that floored at 0, whether it is late, and its quarter of an hour. */
function actual(scheduled: number, delay: number | undefined): string {
  if (delay === undefined) return '"",,,,';
  const group = Math.max(-2, Math.min(12, Math.floor(delay / 15)));
  return `${clock(scheduled + delay)},${delay}.00,${Math.max(0, delay)}.00,${Number(delay >= 15)}.00,${group}`;
}

/** Runs of cells that all of BTS's layouts share. */
export function cellsOf({
  departs,
  arrives,
  planned,
  miles,
  delays,
}: Flight): Record<'departure' | 'taxiing' | 'arrival' | 'rest', string> {
  const took = delays && planned + delays.arrival - delays.departure;
  const flown =
    took === undefined ? `1.00,"B",0.00,${planned}.00,,` : `0.00,"",0.00,${planned}.00,${took}.00,${took - 21}.00`;
  const causes = delays && delays.arrival >= 15 ? `0.00,0.00,${delays.arrival}.00,0.00,0.00` : ',,,,';
  return {
    departure: `${clock(departs)},${actual(departs, delays?.departure)}`,
    taxiing: delays
      ? `15.00,${clock(departs + delays.departure + 15)},${clock(arrives + delays.arrival - 6)},6.00`
      : ',"","",',
    arrival: `${clock(arrives)},${actual(arrives, delays?.arrival)}`,
    rest: `${flown},1.00,${miles}.00,${Math.min(11, 1 + Math.floor(miles / 250))},${causes}`,
  };
}

export const AIRONTIME: FlightLayout = {
  fileName: (year, month) => `airOT${100 * year + month}.csv`,
  header: `${COLUMNS.map((name) => `"${name}",`).join('')}\n`,
  linesOf(day) {
    const { year, month, date, weekday } = partsOf(day);
    const dates = `${year},${month},${date},${weekday},${isoDate(day)}`;
    return (flight) => {
      const { carrier, tail, number, origin, dest } = flight;
      const { departure, taxiing, arrival, rest } = cellsOf(flight);
      const airports = `${origin.id},"${origin.code}","ZZ",${dest.id},"${dest.code}","ZZ"`;
      return `${dates},"${carrier}","${tail}","${number}",${airports},${departure},${taxiing},${arrival},${rest},\n`;
    };
  },
};

import type { FlightLayout } from './layout';

/** The `flights` table of R's nycflights13 and anyflights. A flight that never arrived has no delay. */
export const nycflights: FlightLayout = {
  kind: 'flights',
  name: 'nycflights13',
  columns: {
    Year: ['year'],
    Month: ['month'],
    DayOfMonth: ['day'],
    Carrier: ['carrier'],
    FlightNumber: ['flight'],
    TailNumber: ['tailnum'],
    OriginCode: ['origin'],
    DestCode: ['dest'],
    CRSDepTime: ['sched_dep_time'],
    CRSArrTime: ['sched_arr_time'],
    DepTime: ['dep_time'],
    ArrTime: ['arr_time'],
    DepDelay: ['dep_delay'],
    ArrDelay: ['arr_delay'],
    Distance: ['distance'],
  },
};

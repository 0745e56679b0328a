import type { FlightLayout } from './layout';

/** The AirOnTimeCSV set of 1987 to 2012, and what the BTS form gave until 2018. */
export const airOnTime: FlightLayout = {
  kind: 'flights',
  name: 'AirOnTimeCSV',
  columns: {
    Year: ['YEAR'],
    Month: ['MONTH'],
    DayOfMonth: ['DAY_OF_MONTH'],
    DayOfWeek: ['DAY_OF_WEEK'],
    Date: ['FL_DATE'],
    Carrier: ['UNIQUE_CARRIER', 'CARRIER'],
    FlightNumber: ['FL_NUM'],
    TailNumber: ['TAIL_NUM'],
    OriginId: ['ORIGIN_AIRPORT_ID'],
    OriginCode: ['ORIGIN'],
    DestId: ['DEST_AIRPORT_ID'],
    DestCode: ['DEST'],
    CRSDepTime: ['CRS_DEP_TIME'],
    CRSArrTime: ['CRS_ARR_TIME'],
    DepTime: ['DEP_TIME'],
    ArrTime: ['ARR_TIME'],
    DepDelay: ['DEP_DELAY'],
    ArrDelay: ['ARR_DELAY'],
    DepDelayFloored: ['DEP_DELAY_NEW'],
    ArrDelayFloored: ['ARR_DELAY_NEW'],
    ArrDel15: ['ARR_DEL15'],
    Cancelled: ['CANCELLED'],
    Diverted: ['DIVERTED'],
    CRSElapsedTime: ['CRS_ELAPSED_TIME'],
    Distance: ['DISTANCE'],
  },
};

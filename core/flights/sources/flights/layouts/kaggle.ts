import type { FlightLayout } from './layout';

/**
 * "2015 Flight Delays and Cancellations". Its October has BTS ids where the other months have codes.
 * The set of 2019 to 2023 has BTS's names, but for AIRLINE_CODE and FL_NUMBER.
 */
export const kaggle: FlightLayout = {
  kind: 'flights',
  name: 'Kaggle 2015',
  columns: {
    Year: ['YEAR'],
    Month: ['MONTH'],
    DayOfMonth: ['DAY'],
    DayOfWeek: ['DAY_OF_WEEK'],
    Carrier: ['AIRLINE_CODE', 'AIRLINE'],
    FlightNumber: ['FLIGHT_NUMBER', 'FL_NUMBER'],
    TailNumber: ['TAIL_NUMBER'],
    OriginCode: ['ORIGIN_AIRPORT'],
    DestCode: ['DESTINATION_AIRPORT'],
    CRSDepTime: ['SCHEDULED_DEPARTURE'],
    CRSArrTime: ['SCHEDULED_ARRIVAL'],
    DepTime: ['DEPARTURE_TIME'],
    ArrTime: ['ARRIVAL_TIME'],
    DepDelay: ['DEPARTURE_DELAY'],
    ArrDelay: ['ARRIVAL_DELAY'],
    Cancelled: ['CANCELLED'],
    Diverted: ['DIVERTED'],
    CRSElapsedTime: ['SCHEDULED_TIME'],
    Distance: ['DISTANCE'],
  },
};

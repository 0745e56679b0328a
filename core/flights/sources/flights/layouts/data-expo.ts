import type { FlightLayout } from './layout';

/** The American Statistical Association's yearly files of 1987 to 2008. Slices of them often lack the header. */
export const dataExpo: FlightLayout = {
  kind: 'flights',
  name: 'Data Expo 2009',
  columns: {
    Year: ['Year'],
    Month: ['Month'],
    DayOfMonth: ['DayofMonth'],
    DayOfWeek: ['DayOfWeek'],
    Carrier: ['UniqueCarrier'],
    FlightNumber: ['FlightNum'],
    TailNumber: ['TailNum'],
    OriginCode: ['Origin'],
    DestCode: ['Dest'],
    CRSDepTime: ['CRSDepTime'],
    CRSArrTime: ['CRSArrTime'],
    DepTime: ['DepTime'],
    ArrTime: ['ArrTime'],
    DepDelay: ['DepDelay'],
    ArrDelay: ['ArrDelay'],
    Cancelled: ['Cancelled'],
    Diverted: ['Diverted'],
    CRSElapsedTime: ['CRSElapsedTime'],
    Distance: ['Distance'],
  },
  headerless: {
    columns: `Year Month DayofMonth DayOfWeek DepTime CRSDepTime ArrTime CRSArrTime UniqueCarrier FlightNum TailNum
      ActualElapsedTime CRSElapsedTime AirTime ArrDelay DepDelay Origin Dest Distance TaxiIn TaxiOut Cancelled
      CancellationCode Diverted CarrierDelay WeatherDelay NASDelay SecurityDelay LateAircraftDelay`.split(/\s+/),
    shape:
      /^(19|20)\d\d(\|\d\d?){2}\|[1-7](\|(\d{0,4}|NA)){4}\|[^|]+\|\d+\|[^|]*(\|(-?\d*|NA)){5}(\|[A-Z]{3}){2}(\|[^|]*){3}\|[01]\|[^|]*\|[01](\|[^|]*){5}\|?$/i,
  },
};

import fc from 'fast-check';
import { dayOf, isoDate, partsOf } from '../../../../core/base/calendar';
import { pad, sheetOf, type Sheet } from './file-formats';

export const AIRPORTS = [
  { id: 12478, code: 'JFK', city: 'New York, NY', wban: '94789', usaf: '744860', offset: -5 },
  { id: 14107, code: 'PHX', city: 'Phoenix, "the Valley", AZ', wban: '23183', usaf: '722780', offset: -7 },
  { id: 11292, code: 'DEN', city: 'Denver, CO', wban: '03017', usaf: '725650', offset: -7 },
];
/** Three days, over the end of a month. */
export const FIRST_DAY = dayOf(2015, 9, 29);

const hhmm = fc.integer({ min: 1, max: 1440 }).map((minutes) => Math.floor(minutes / 60) * 100 + (minutes % 60));
export const flights = fc.array(
  fc.record({
    day: fc.integer({ min: FIRST_DAY, max: FIRST_DAY + 2 }),
    carrier: fc.constantFrom('AA', '9E', 'PA (1)', 'NA'),
    number: fc.integer({ min: 1, max: 7000 }),
    tail: fc.constantFrom('N325AA', 'N9É', ''),
    origin: fc.constantFrom(...AIRPORTS),
    dest: fc.constantFrom(...AIRPORTS),
    departs: hhmm,
    arrives: hhmm,
    /** Null for a cancelled flight. */
    delay: fc.option(fc.oneof(fc.constantFrom(14, 15), fc.integer({ min: -60, max: 1200 }))),
    miles: fc.integer({ min: 50, max: 4000 }),
  }),
  { minLength: 2, maxLength: 20 },
);
export type Flight = typeof flights extends fc.Arbitrary<(infer Value)[]> ? Value : never;

const late = ({ delay }: Flight) => (delay === null ? null : Number(delay >= 15));
const fixed = (value: number | null, missing = '') => value?.toFixed(2) ?? missing;

/** What every layout must give. */
export const recordOf = (flight: Flight) => ({
  Day: flight.day,
  Carrier: flight.carrier,
  FlightNumber: String(flight.number),
  TailNumber: flight.tail || null,
  CRSDepTime: flight.departs,
  CRSArrTime: flight.arrives,
  ArrDelay: flight.delay,
  ArrDel15: late(flight),
  Distance: flight.miles,
});

type Write = (flight: Flight, date: ReturnType<typeof partsOf>) => Record<string, string | number>;

const WRITERS: Record<string, Write> = {
  AirOnTimeCSV: (f, { year, month, date }) => ({
    YEAR: year,
    MONTH: month,
    DAY_OF_MONTH: date,
    FL_DATE: isoDate(f.day),
    UNIQUE_CARRIER: f.carrier,
    TAIL_NUM: f.tail,
    FL_NUM: f.number,
    ORIGIN_AIRPORT_ID: f.origin.id,
    ORIGIN: f.origin.code,
    DEST_AIRPORT_ID: f.dest.id,
    DEST: f.dest.code,
    CRS_DEP_TIME: pad(f.departs, 4),
    CRS_ARR_TIME: pad(f.arrives, 4),
    ARR_DELAY_NEW: fixed(f.delay && Math.max(0, f.delay)),
    ARR_DELAY: fixed(f.delay),
    ARR_DEL15: fixed(late(f)),
    CANCELLED: fixed(Number(f.delay === null)),
    DISTANCE: fixed(f.miles),
  }),
  'BTS form': (f, { year, month, date }) => ({
    FL_DATE: `${month}/${date}/${year} 12:00:00 AM`,
    OP_UNIQUE_CARRIER: f.carrier,
    TAIL_NUM: f.tail,
    OP_CARRIER_FL_NUM: f.number,
    ORIGIN_AIRPORT_ID: f.origin.id,
    ORIGIN_CITY_NAME: f.origin.city,
    DEST_AIRPORT_ID: f.dest.id,
    CRS_DEP_TIME: `${f.departs}.0`,
    CRS_ARR_TIME: f.arrives,
    ARR_DELAY: fixed(f.delay),
    DISTANCE: fixed(f.miles),
  }),
  'BTS prezipped': (f, { year, month, date }) => ({
    Year: year,
    Month: month,
    DayofMonth: date,
    FlightDate: isoDate(f.day),
    Marketing_Airline_Network: 'XX',
    'Operating_Airline ': f.carrier,
    Tail_Number: f.tail,
    Flight_Number_Operating_Airline: f.number,
    OriginAirportID: f.origin.id,
    Origin: f.origin.code,
    OriginCityName: f.origin.city,
    DestAirportID: f.dest.id,
    Dest: f.dest.code,
    DestCityName: f.dest.city,
    CRSDepTime: pad(f.departs, 4),
    CRSArrTime: pad(f.arrives, 4),
    ArrDelay: fixed(f.delay),
    ArrDel15: fixed(late(f)),
    Cancelled: fixed(Number(f.delay === null)),
    Distance: fixed(f.miles),
    ...Object.fromEntries(Array.from({ length: 90 }, (_, at) => [`Div${at}`, ''])),
  }),
  'Data Expo 2009': (f, { year, month, date, weekday }) => ({
    Year: year,
    Month: month,
    DayofMonth: date,
    DayOfWeek: weekday,
    DepTime: 'NA',
    CRSDepTime: f.departs,
    ArrTime: 'NA',
    CRSArrTime: f.arrives,
    UniqueCarrier: f.carrier,
    FlightNum: f.number,
    TailNum: f.tail || 'NA',
    ActualElapsedTime: 'NA',
    CRSElapsedTime: 90,
    AirTime: 'NA',
    ArrDelay: f.delay ?? 'NA',
    DepDelay: 'NA',
    Origin: f.origin.code,
    Dest: f.dest.code,
    Distance: f.miles,
    TaxiIn: 'NA',
    TaxiOut: 'NA',
    Cancelled: Number(f.delay === null),
    CancellationCode: '',
    Diverted: 0,
    CarrierDelay: 'NA',
    WeatherDelay: 'NA',
    NASDelay: 'NA',
    SecurityDelay: 'NA',
    LateAircraftDelay: 'NA',
  }),
  'Kaggle 2015': (f, { year, month, date }) => ({
    YEAR: year,
    MONTH: month,
    DAY: date,
    AIRLINE: f.carrier,
    FLIGHT_NUMBER: f.number,
    TAIL_NUMBER: f.tail,
    ORIGIN_AIRPORT: month === 10 ? f.origin.id : f.origin.code,
    DESTINATION_AIRPORT: month === 10 ? f.dest.id : f.dest.code,
    SCHEDULED_DEPARTURE: pad(f.departs, 4),
    DISTANCE: f.miles,
    SCHEDULED_ARRIVAL: pad(f.arrives, 4),
    ARRIVAL_DELAY: f.delay ?? '',
  }),
  nycflights13: (f, { year, month, date }) => ({
    year,
    month,
    day: date,
    sched_dep_time: f.departs,
    sched_arr_time: f.arrives,
    arr_delay: f.delay ?? 'NA',
    carrier: f.carrier,
    flight: f.number,
    tailnum: f.tail || 'NA',
    origin: f.origin.code,
    dest: f.dest.code,
    distance: f.miles,
  }),
};

export const FLIGHT_LAYOUT_NAMES = Object.keys(WRITERS);

export const flightSheet = (layout: string, all: Flight[]): Sheet =>
  sheetOf(
    all.map((flight) => WRITERS[layout](flight, partsOf(flight.day))),
    { shaped: layout === 'Data Expo 2009' },
  );

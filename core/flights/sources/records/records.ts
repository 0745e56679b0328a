import type { Month, Period } from '../../../base/calendar';
import type { FileRef } from '../../../engine/store/workspace';
import type { ColumnType } from '../../../frames/frame';
import type { AirportPlace, MapEntry, Station } from '../../airports/records';

/** A flight as every layout is read. A column that the file lacks is there, and missing throughout. */
export const FLIGHT_RECORD = {
  /** The line of its file, from 1. */
  Line: 'integer',
  /** The scheduled date on the origin's wall clock, as a Day. */
  Day: 'integer',
  Carrier: 'factor',
  FlightNumber: 'factor',
  TailNumber: 'factor',
  /** An airport has its BTS id, its IATA code or both, row by row. */
  OriginId: 'factor',
  OriginCode: 'factor',
  DestId: 'factor',
  DestCode: 'factor',
  /** The four times are hhmm on the airport's wall clock, 0 to 2400. */
  CRSDepTime: 'integer',
  CRSArrTime: 'integer',
  DepTime: 'integer',
  ArrTime: 'integer',
  /** Minutes; 0 for an early flight if the file has only floored delays. ArrDelay is missing where ArrDel15 must be. */
  DepDelay: 'integer',
  ArrDelay: 'integer',
  /** 0 or 1, and missing for a flight that was cancelled or diverted. */
  ArrDel15: 'integer',
  Cancelled: 'integer',
  Diverted: 'integer',
  /** Minutes. */
  CRSElapsedTime: 'integer',
  /** Statute miles. */
  Distance: 'integer',
} as const satisfies Record<string, ColumnType>;
export type FlightField = keyof typeof FLIGHT_RECORD;

/** A weather report as every layout is read, in our units. */
export const REPORT_RECORD = {
  /** As in `Station.id`. */
  Station: 'factor',
  /** Minutes since 1970 on the source's clock. */
  Minute: 'integer',
  /** Statute miles. */
  Visibility: 'number',
  DryBulbCelsius: 'number',
  DewPointCelsius: 'number',
  /** Percent. */
  RelativeHumidity: 'number',
  /** Miles an hour. */
  WindSpeed: 'number',
  /** Inches of mercury. */
  Altimeter: 'number',
  /** Miles an hour; 0 where the file reports gusts and there was none. */
  Gust: 'number',
  /** Inches so far in the hour; 0 where the file reports rain and there was none, 0.001 for a trace. */
  Rain: 'number',
  /** Feet, at most NO_CEILING. */
  Ceiling: 'number',
  /** 0 or 1, where the file reports present weather. */
  Thunder: 'number',
  Snow: 'number',
} as const satisfies Record<string, ColumnType>;
export type ReportField = keyof typeof REPORT_RECORD;

/** Feet. Automatic stations see no cloud above this, so higher ceilings and clear skies are alike. */
export const NO_CEILING = 12_000;

/** One source's records of one month, in the order of its lines, as a frame file. */
export interface Piece {
  month: Month;
  days: Period;
  rows: number;
  file: FileRef;
}

/** A file, or a member of an archive, that has been read. */
export interface Source {
  /** For messages and for order: the path, with `!member` for a member. */
  name: string;
  /** Of the file's content. */
  digest: string;
  layout: string;
  rows: number;
  rejected: number;
  pieces: Piece[];
}

export interface FlightSource extends Source {
  /** The fields that the file has. */
  fields: FlightField[];
  pieces: (Piece & { airports: { id?: string; code?: string; flights: number }[] })[];
}

export interface WeatherSource extends Source {
  clock: 'utc' | 'local standard';
  pieces: (Piece & { stations: string[] })[];
}

/** The output of `readFlights`. Sources are in order of name. */
export interface FlightsRead {
  sources: FlightSource[];
  /** The factors that every piece has beside FLIGHT_RECORD, by the option `columns`. */
  carried?: string[];
  places: AirportPlace[];
  /** Look-up tables that lay among the flights. */
  stations?: Station[];
  map?: MapEntry[];
  /** The unreadable lines, if there were any. */
  rejects?: FileRef;
}

/** The output of `readWeather`. Look-up tables count whether they come with `weather` or with `stations`. */
export interface WeatherRead {
  sources: WeatherSource[];
  stations: Station[];
  map: MapEntry[];
  places: AirportPlace[];
  rejects?: FileRef;
}

/** The output of `download`, which a run has only on request: files to read beside the user's own. */
export interface Downloaded {
  flights: FileRef[];
  weather: FileRef[];
  /** NOAA's. Not for reading: it is named here so that gc keeps it. */
  stationList?: FileRef;
}

/** What is known of a station, from its reports or from a station list. */
export interface Station {
  /** A WBAN of five digits where there is one; else the file's own id or code, in capitals. */
  id: string;
  callSign?: string;
  latitude?: number;
  longitude?: number;
  /** Standard time's offset from UTC, in hours. */
  offset?: number;
}

/** A line of the station map. It has an id, a code or both. */
export interface MapEntry {
  id?: string;
  code?: string;
  station: string;
  offset?: number;
  zone?: string;
  /** Given as `stations`, and not merely lying among the files, as the map that `download` writes does. */
  explicit?: true;
}

/** A line of BTS's table of airports, T_MASTER_CORD. */
export interface AirportPlace {
  id: string;
  code: string;
  latitude?: number;
  longitude?: number;
}

export interface LookupTables {
  stations: Station[];
  map: MapEntry[];
  places: AirportPlace[];
}

/** A flight between an airport and a partner. `onClocks` is the minutes from its departure to its arrival, by the two wall clocks. */
export type Leg = [partner: string, inbound: 0 | 1, day: number, onClocks: number, elapsed: number | null];

export interface AirportFlights {
  id?: string;
  code?: string;
  /** Departures and arrivals. */
  flights: number;
  /** A few of them, where the code gives no zone. */
  legs?: Leg[];
}

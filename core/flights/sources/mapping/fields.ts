import type { Role } from '../records/role';
import type { Reading } from '../weather/layout';
import type { Quantity } from './units';

export type Kind = 'flights' | 'weather';

/** Something that a mapping can name a column for. */
export interface Field {
  /** What it becomes. A field without one is part of a report's place or time, or gives several readings. */
  role?: Role | Reading;
  quantity?: Quantity;
  /** Whether it is yes or no, for which a mapping may list the values that mean yes. */
  flag?: true;
  /** Names that a draft takes for it, beside its key and those of the known layouts: in lower case, without punctuation. */
  guess?: RegExp;
}

const SCHEDULED = '(sched(uled)?|planned|plan|crs|published)';
const [DEPARTURE, ARRIVAL] = ['(dep(art(ure|s)?)?|out|offblocks?)', '(arr(iv(al|es?))?|in|onblocks?)'];
const time = (short: string, which: string, end: string): RegExp =>
  new RegExp(`^(${short}|${which}${end}|${end}(time)?${which})(time|at|datetime)?$`);

/** By the key under which a mapping names them. */
export const FIELDS: Record<Kind, Record<string, Field>> = {
  flights: {
    date: { role: 'Date', guess: /^(flt|dep|departure|service|op|operating)date$/ },
    year: { role: 'Year' },
    month: { role: 'Month' },
    day: { role: 'DayOfMonth' },
    carrier: { role: 'Carrier', guess: /^(airline|carrier|operator)(iata)?(code)?$/ },
    'flight-number': { role: 'FlightNumber', guess: /^(flight|flt)(no|nr|nbr|num)?$/ },
    'tail-number': { role: 'TailNumber', guess: /^(tail|(aircraft|ac)?reg(istration)?)$/ },
    origin: {
      role: 'OriginCode',
      guess: /^(from|orig|(origin|from|dep|departure)(iata|icao|apt|airport|station|stn))(code)?$/,
    },
    'origin-id': { role: 'OriginId', guess: /^fromid$/ },
    destination: {
      role: 'DestCode',
      guess: /^(to|(dest|destination|to|arr|arrival)(iata|icao|apt|airport|station|stn))(code)?$/,
    },
    'destination-id': { role: 'DestId', guess: /^(to|dest)id$/ },
    'scheduled-departure': { role: 'CRSDepTime', quantity: 'clock', guess: time('std|sobt', SCHEDULED, DEPARTURE) },
    'scheduled-arrival': { role: 'CRSArrTime', quantity: 'clock', guess: time('sta|sibt', SCHEDULED, ARRIVAL) },
    'actual-departure': { role: 'DepTime', quantity: 'clock', guess: time('atd|aobt', 'act(ual)?', DEPARTURE) },
    'actual-arrival': { role: 'ArrTime', quantity: 'clock', guess: time('ata|aibt', 'act(ual)?', ARRIVAL) },
    'departure-delay': { role: 'DepDelay', quantity: 'duration' },
    'arrival-delay': { role: 'ArrDelay', quantity: 'duration', guess: /^delay$/ },
    late: { role: 'ArrDel15', flag: true },
    cancelled: { role: 'Cancelled', flag: true, guess: /^(is)?cancell?ed$/ },
    diverted: { role: 'Diverted', flag: true, guess: /^isdiverted$/ },
    'scheduled-duration': { role: 'CRSElapsedTime', quantity: 'duration', guess: /^(sched(uled)?)?block(time)?$/ },
    distance: { role: 'Distance', quantity: 'distance', guess: /^dist$/ },
  },
  weather: {
    station: { guess: /^(station(id|code)|site|airport(code)?|icao(id)?|iata|wban)$/ },
    latitude: { guess: /^lat$/ },
    longitude: { guess: /^lo?ng?$/ },
    time: { guess: /^(datetime|timestamp|valid|observed(at)?|obs(ervation)?time)$/ },
    date: {},
    year: {},
    month: {},
    day: {},
    hour: {},
    minute: {},
    temperature: { role: 'DryBulbCelsius', quantity: 'temperature', guess: /^(air)?temp(erature)?(2m)?$/ },
    'dew-point': { role: 'DewPointCelsius', quantity: 'temperature', guess: /^(dwpt|dewp?|dewpoint2m)$/ },
    humidity: { role: 'RelativeHumidity', quantity: 'share', guess: /^(rh|rhum|relativehumidity(2m)?)$/ },
    wind: { role: 'WindSpeed', quantity: 'speed', guess: /^(wspd|windspeed(10m)?)$/ },
    gust: { role: 'Gust', quantity: 'speed', guess: /^(wpgt|(wind)?gusts?(10m)?)$/ },
    visibility: { role: 'Visibility', quantity: 'distance', guess: /^(vis|visib|vsby)$/ },
    altimeter: { role: 'Altimeter', quantity: 'pressure', guess: /^(qnh|alti|altim)$/ },
    rain: { role: 'Rain', quantity: 'depth', guess: /^(prcp|precip(itation)?)$/ },
    ceiling: { role: 'Ceiling', quantity: 'height' },
    thunder: { role: 'Thunder', flag: true },
    snow: { role: 'Snow', flag: true },
    'present-weather': { guess: /^(wx|wxcodes|wxstring)$/ },
    metar: { guess: /^raw(text|ob)$/ },
  },
};

export const keyOfRole = (role: Role | Reading, kind: Kind = 'flights'): string | undefined =>
  Object.keys(FIELDS[kind]).find((key) => FIELDS[kind][key].role === role);

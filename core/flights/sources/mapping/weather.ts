import { InputError } from '../../../base/errors';
import { baseName } from '../bytes/content';
import { LIMITS } from '../bytes/limits';
import { parseDegrees, parseFlag } from '../cells/numbers';
import { parseStation } from '../cells/stations';
import { UTC } from '../cells/zones';
import type { Factor } from '../table/columns';
import { BLOCK_CAPACITY } from '../table/table';
import { mentions } from '../weather/codes';
import type { ReportColumns } from '../weather/columns';
import type { Reading, Reports, TimeColumns, WeatherLayout } from '../weather/layout';
import { completed } from '../weather/metar';
import { later, timingOf } from '../weather/timing';
import { FIELDS } from './fields';
import { FILE_NAME, conversionOf, flagOf, unitsOf, type TableMapping } from './mapping';
import { placesAbove, zoneOfPlaces } from './open-meteo';

type At = Partial<Record<string, number>>;

function stationInName(name: string): string {
  const station = parseStation(baseName(name).split(/[-_. ]/)[0]);
  if (station) return station;
  const problem = "The mapping takes the station from the start of a file's name, and this one begins with none.";
  throw new InputError(problem, 'Name it like JFK-2024.csv.', { file: name });
}

/** Each row's position: in its own columns, or in Open-Meteo's lines above the header. */
function positionsOf(columns: ReportColumns, at: At): Pick<Reports, 'latitude' | 'longitude'> {
  const [places, idAt] = [placesAbove(columns.table), columns.table.header.find('location_id')];
  const [latitude, longitude] = (['latitude', 'longitude'] as const).map((key) => {
    if (at[key] !== undefined) return columns.coded(at[key], parseDegrees);
    if (!places.length) return undefined;
    if (idAt === undefined) return columns.derive(() => places[0][key]);
    return columns.numbers(idAt, (text) => places.find(({ id }) => Number(id) === Number(text))?.[key]);
  });
  return { latitude, longitude };
}

function stationOf(
  columns: ReportColumns,
  mapping: TableMapping,
  at: At,
): Pick<Reports, 'station' | 'latitude' | 'longitude'> {
  const { name } = columns.table;
  const [file, line] = [mapping.place.file, mapping.place.line];
  if (mapping.station) {
    if (placesAbove(columns.table).length > 1) {
      throw new InputError(`${name} has several places, and this gives them one station.`, 'Remove station.', {
        file,
        line,
      });
    }
    const id = mapping.station === FILE_NAME ? stationInName(name) : mapping.station;
    const station: Factor = { values: new Int32Array(BLOCK_CAPACITY), levels: [id] };
    return { station, ...positionsOf(columns, at) };
  }
  const { latitude, longitude } = positionsOf(columns, at);
  if (at.station !== undefined)
    return { station: columns.factor(at.station, parseStation, LIMITS.stations), latitude, longitude };
  if (latitude && longitude) return { station: columns.stationAt(latitude, longitude), latitude, longitude };
  const remedy = `Give station: a code such as JFK, or ${FILE_NAME}. Or name a column for station, or for latitude and longitude.`;
  throw new InputError(`Nothing says which station ${name} is of.`, remedy, { file, line });
}

function readingsOf(columns: ReportColumns, mapping: TableMapping, at: At): Reports['readings'] {
  const readings: Reports['readings'] = {};
  for (const [key, { role, flag }] of Object.entries(FIELDS.weather)) {
    const [column, reading] = [at[key], role as Reading | undefined];
    if (column === undefined || !reading) continue;
    const convert = conversionOf(mapping, reading);
    if (flag) readings[reading] = columns.coded(column, flagOf(mapping, reading) ?? parseFlag);
    // A report leaves its gust out when there is none. Rain that is left out is unknown.
    else if (reading === 'Gust' || reading === 'Rain')
      readings[reading] = columns.amount(column, convert, reading === 'Rain' ? /^0$/ : undefined);
    else readings[reading] = columns.reading(column, convert);
  }
  const present = at['present-weather'];
  const phenomena =
    present === undefined ? {} : columns.presentWeather((name) => [columns.coded(present, mentions(name))]);
  return completed(columns, { ...phenomena, ...readings }, at.metar);
}

/** The layout of the weather that a mapping describes. */
export function mappedWeather(mapping: TableMapping): Omit<WeatherLayout, 'name' | 'fits'> {
  return {
    kind: 'weather',
    mapped: true,
    stationInName: mapping.station === FILE_NAME ? stationInName : undefined,
    async read(columns) {
      const { table } = columns;
      const at: At = Object.fromEntries(
        Object.entries(mapping.columns).map(([key, name]) => [key, table.header.named(name)]),
      );
      const place = stationOf(columns, mapping, at);
      const timing = await timingOf(
        columns,
        place.station,
        at as TimeColumns,
        zoneOfPlaces(table) ?? mapping.zone ?? UTC,
      );
      return {
        units: unitsOf(mapping),
        ...place,
        ...(mapping.addMinutes ? later(columns, timing, mapping.addMinutes) : timing),
        readings: readingsOf(columns, mapping, at),
      };
    },
  };
}

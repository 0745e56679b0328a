import { COMPANIONS, type Companion } from './companions';
import { flightLayoutOf, namesFlights, FLIGHT_LAYOUTS } from './flights/layouts';
import type { FlightLayout } from './flights/layouts/layout';
import { LOOKUP_LAYOUTS } from './lookups/layouts';
import type { LookupLayout } from './lookups/layouts/layout';
import type { Header } from './table/header';
import type { Recogniser } from './table/table';
import type { WeatherLayout } from './weather/layout';
import { WEATHER_LAYOUTS } from './weather/layouts';

export type Layout = FlightLayout | WeatherLayout | LookupLayout | Companion;

/** The share of a file's first rows that must have a layout's shape, where it has no header. */
const SHAPED_SHARE = 0.8;

export const recogniser: Recogniser<Layout> = {
  // People join weather and companions to their flights, which stay flights. Look-up tables come after weather, whose
  // files may name an airport beside their station.
  byHeader: (header: Header) =>
    WEATHER_LAYOUTS.find((layout) => layout.fits(header) && !namesFlights(header)) ??
    flightLayoutOf(header) ??
    [...LOOKUP_LAYOUTS, ...COMPANIONS].find((layout) => layout.fits(header)),
  byShape: (rows) =>
    [...FLIGHT_LAYOUTS, ...WEATHER_LAYOUTS].find(({ headerless }) => {
      const shaped = rows.filter((row) => headerless?.shape.test(row.join('|').replace(/\.0(?=\||$)/g, '')));
      return shaped.length >= Math.min(SHAPED_SHARE * rows.length, Math.max(1, rows.length - 2));
    }),
};

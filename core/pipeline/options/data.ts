import { LOCAL_STANDARD, ZONE_CHOICES, parseZone } from '../../flights/sources/cells/zones';
import { about, between, oneOf, path, text } from './kinds';

/** Which files are read, and how. */
export const dataOptions = {
  flights: path.optional().meta(about('path', 'flight records: a file, folder or glob')),
  weather: path.optional().meta(about('path', 'weather reports: a file, folder or glob')),
  stations: path.optional().meta(about('file', 'the map from airports to weather stations')),
  mapping: path.optional().meta(about('file', 'names the columns, units and zone of files that fit no known layout')),
  flightsZone: text(ZONE_CHOICES, (value) => ![undefined, LOCAL_STANDARD].includes(parseZone(value)))
    .optional()
    .meta(about('zone', "the zone of the flights' times, such as UTC (default: each airport's own)")),
  weatherZone: text(`${LOCAL_STANDARD}, ${ZONE_CHOICES}`, (value) => parseZone(value) !== undefined)
    .optional()
    .meta(about('zone', "the zone of the reports' times, such as America/Chicago (default: their layout's)")),
  dateOrder: oneOf(['mdy', 'dmy']).optional().meta(about('order', 'mdy or dmy, for files whose dates could be either')),
  maxRejected: between(0, 1, 'number')
    .default(0.01)
    .meta(about('share', "the share of a file's lines that may be unreadable")),
};

/** The options whose relative paths are made absolute. */
export const PATH_OPTIONS = ['flights', 'weather', 'stations', 'mapping'] as const;

/** The options that say how files are read, which every command that reads them takes. */
export const READING_OPTIONS = ['mapping', 'flightsZone', 'weatherZone', 'dateOrder', 'maxRejected'] as const;

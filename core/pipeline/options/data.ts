import { about, between, oneOf, path } from './kinds';

/** Which files are read, and how. */
export const dataOptions = {
  flights: path.optional().meta(about('path', 'flight records: a file, folder or glob')),
  weather: path.optional().meta(about('path', 'weather reports: a file, folder or glob')),
  stations: path.optional().meta(about('file', 'the map from airports to weather stations')),
  dateOrder: oneOf(['mdy', 'dmy']).optional().meta(about('order', 'mdy or dmy, for files whose dates could be either')),
  maxRejected: between(0, 1, 'number')
    .default(0.01)
    .meta(about('share', "the share of a file's lines that may be unreadable")),
};

/** The options whose relative paths are made absolute. */
export const PATH_OPTIONS = ['flights', 'weather', 'stations'] as const;

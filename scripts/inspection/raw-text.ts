import { listMonths } from '../../core/base/ranges';
import { percent, someOf, counted, formatCount } from '../../core/base/wording';
import type { RawFacts, RecordsFacts } from '../../core/flights/sources/inspect/describe';
import { wrap } from '../cli/model-summary';
import { printable } from '../cli/output';
import { table, type Cell } from '../cli/table';

const NAMES_SHOWN = 12;

const distinct = (texts: string[]): string[] => [...new Set(texts)];
const sum = (files: RecordsFacts[], of: (file: RecordsFacts) => number): number =>
  files.reduce((total, file) => total + of(file), 0);
/** A few missing values must not read as none. */
export const missingShare = (share: number): string => (share > 0 && share < 0.001 ? '<0.1%' : percent(share));
export const firstNames = (names: string[]): string => someOf(names, NAMES_SHOWN, () => ', …');

function periodOf(files: RecordsFacts[]): string {
  const days = files.flatMap(({ period }) => (period ? [period.from, period.to] : [])).sort();
  return days.length ? `${days[0]}..${days.at(-1)}` : 'none';
}

/** All the flights, or all the weather, as if it were one file. */
function recordsText(files: RecordsFacts[]): string {
  const [{ kind }] = files;
  const joined = (of: (file: RecordsFacts) => string): string => distinct(files.map(of)).join(' | ');
  const rows = sum(files, (file) => file.rows);
  const places = distinct(files.flatMap((file) => file.airports ?? file.stations ?? [])).sort();
  const facts = {
    layout: joined(({ layout }) => layout),
    'saved as': joined(({ savedAs }) => savedAs.join(', ')),
    units: joined(({ units }) => units),
    clock: joined(({ clock }) =>
      clock === 'utc' ? 'UTC' : clock === 'local standard' ? 'local standard time' : clock,
    ),
    period: periodOf(files),
    rows: `${formatCount(rows)}, and ${formatCount(sum(files, (file) => file.rejected))} rejected`,
    [kind === 'flights' ? 'airports' : 'stations']:
      `${formatCount(places.length)}${places.length ? `: ${firstNames(places)}` : ''}`,
  };
  const missing = distinct(files.flatMap((file) => Object.keys(file.missing))).map((column) => [
    column,
    missingShare(sum(files, (file) => (file.missing[column] ?? 0) * file.rows) / rows),
  ]);
  const title = files.length > 1 ? counted(files.length, 'file') : printable(files[0].path);
  const tables = [table(Object.entries(facts)), ...(rows ? [table(missing, ['Column', 'Missing'])] : [])];
  return `${kind === 'flights' ? 'Flights' : 'Weather'}: ${title}\n${tables.join('\n\n').replace(/^(?=.)/gm, '  ')}`;
}

function fileRow(file: RawFacts, name: string): Cell[] {
  if (file.kind === 'companion') return [name, 'skipped: a companion'];
  if (file.kind === 'refused') return [name, 'refused'];
  return file.kind === 'lookup'
    ? [name, file.layout, file.rows]
    : [name, file.layout, file.rows, file.rejected, periodOf([file])];
}

function monthsWithoutWeather(flights: RecordsFacts[], weather: RecordsFacts[]): string[] {
  const covered = new Set(weather.flatMap(({ months }) => months));
  const bare = distinct(flights.flatMap(({ months }) => months)).filter((month) => !covered.has(month));
  if (!weather.length || !bare.length) return [];
  return [`The flights of ${listMonths(bare.sort())} have no weather here.`];
}

/** An obstacle if no airport has a station, and a warning if only some have none. */
function unmatched(flights: RecordsFacts[]): Record<'obstacles' | 'warnings', string[]> {
  const bare = distinct(flights.flatMap(({ withoutStation = [] }) => withoutStation));
  const all = flights.every(({ airports = [], withoutStation = [] }) => withoutStation.length === airports.length);
  const text =
    `These files give no weather station or no time zone for ${all ? 'any airport' : counted(bare.length, 'airport')}: ` +
    `${firstNames(bare)}. Add their reports, a station map, NOAA's station list or, for BTS ids alone, T_MASTER_CORD.`;
  return { obstacles: bare.length && all ? [text] : [], warnings: bare.length && !all ? [text] : [] };
}

export function rawText(files: RawFacts[]): string {
  const [flights, weather] = (['flights', 'weather'] as const).map((kind) =>
    files.filter((file): file is RecordsFacts => file.kind === kind),
  );
  // Files are named from the deepest folder that holds them all.
  let folder = files[0].path.replace(/[^/\\]*$/, '');
  while (!files.every(({ path }) => path.startsWith(folder))) folder = folder.replace(/[^/\\]*.$/, '');
  const nameOf = ({ path }: RawFacts): string => path.slice(folder.length);
  const about = (file: RawFacts, texts: string[]): string[] =>
    texts.map((text) => (files.length > 1 ? `${nameOf(file)}: ${text}` : text));
  const bare = unmatched(flights);
  const obstacles = [
    ...files.flatMap((file) => ('obstacles' in file ? about(file, file.obstacles) : [])),
    ...bare.obstacles,
  ];
  const warnings = [...flights, ...weather].flatMap((file) => about(file, file.warnings));
  const list = (title: string, texts: string[]): string[] =>
    texts.length ? [[title, ...texts.map((text) => `  ${wrap(`- ${printable(text)}`, '    ')}`)].join('\n')] : [];
  const listing = table(
    files.map((file) => fileRow(file, nameOf(file))),
    ['File', 'Layout', 'Rows', 'Rejected', 'Period'],
  );
  return [
    ...(files.length > 1 || !(flights.length + weather.length)
      ? [`${folder && `In ${printable(folder)}\n`}${listing}`]
      : []),
    ...[flights, weather].filter((group) => group.length).map(recordsText),
    ...list('Warnings:', [...warnings, ...monthsWithoutWeather(flights, weather), ...bare.warnings]),
    ...(obstacles.length
      ? list('In the way of training:', obstacles)
      : ['Nothing here stands in the way of training.']),
  ].join('\n\n');
}

// What `inspect --draft` runs: a mapping for a table, as far as its header and first rows allow.
import { stringify } from 'yaml';
import type { Job } from '../../../engine/threads/job';
import { baseName, type Content } from '../bytes/content';
import { parseMoment } from '../cells/dates';
import { isMissing, parseFlag } from '../cells/numbers';
import { LOCAL, UTC, ZONE_CHOICES } from '../cells/zones';
import { hasCompanionName } from '../companions';
import { positionsIn } from '../flights/layouts';
import type { Role } from '../flights/layouts/layout';
import { isDated, isInstant } from '../flights/times';
import { openAny, withContents } from '../open';
import { Header, plainName } from '../table/header';
import { sampleOf, type Table } from '../table/table';
import { FIELDS, type Kind } from '../mapping/fields';
import { FILE_NAME, MAPPING_VERSION } from '../mapping/mapping';
import { placesAbove, zoneOfPlaces } from '../mapping/open-meteo';
import { UNITS, unitNamed } from '../mapping/units';

export interface Draft {
  kind: Kind;
  /** The lines of its mapping. */
  lines: string[];
  /** The same for files that one mapping serves. */
  signature: string;
  /** Whether the file is read without a mapping. */
  known: boolean;
}

type Guesses = Map<string, { column: number; unit?: string }>;

/** Meteostat's hourly columns, in the order of its files without a header, and the units that it publishes them in. */
const METEOSTAT = {
  header: 'date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco'.split(' '),
  units: { temperature: 'C', 'dew-point': 'C', wind: 'km/h', gust: 'km/h', rain: 'mm' } as Partial<
    Record<string, string>
  >,
};
/** A column of weather codes, and those of them that mean thunder and snow: Meteostat's own, and WMO's at Open-Meteo. */
const CONDITIONS = [
  { name: /^coco$/, thunder: [23, 25, 26], snow: [12, 13, 14, 15, 16, 19, 20, 21, 22] },
  { name: /^weathercode(wmocode)?$/, thunder: [95, 96, 99], snow: [71, 73, 75, 77, 85, 86] },
];

const scalar = (text: string): string => stringify(text, { lineWidth: 0, blockQuote: false }).trim();

/** A name such as `wind_kt` or `wind (km/h)`, as what it measures and what may be its unit or zone. */
function stemOf(name: string): [stem: string, suffix: string] {
  const [, stem = name, ...suffixes] = /^(.+?)\s*(?:[([](.+)[)\]]|[_ .-]([^_ .-]+))$/.exec(name) ?? [];
  return [stem, suffixes.find(Boolean) ?? ''];
}

function guessesOf(kind: Kind, table: Table): Guesses {
  const guesses: Guesses = new Map();
  const { names } = table.header;
  const isFree = (column: number): boolean => ![...guesses.values()].some((guess) => guess.column === column);
  for (const [key, { role, guess, quantity, flag }] of Object.entries(FIELDS[kind])) {
    const means = (name: string): boolean =>
      plainName(name) === plainName(key) ||
      Boolean(guess?.test(plainName(name))) ||
      (kind === 'flights' && positionsIn(new Header([name]))[role as Role] === 0);
    for (const [column, name] of names.entries()) {
      const [stem, suffix] = stemOf(name);
      const unit = quantity && unitNamed(suffix, quantity);
      const fits = means(name) || ((unit ?? /^(utc|z|local|lt)$/i.test(suffix)) && means(stem));
      // Meteostat's `snow` is a depth.
      const isFlag =
        kind === 'flights' ||
        !flag ||
        (!table.header.has('wspd') && sampleOf(table, column).every((text) => parseFlag(text) !== undefined));
      if (fits && isFlag && isFree(column) && !guesses.has(key))
        guesses.set(key, { column, unit: means(name) ? undefined : unit });
    }
  }
  const departure = guesses.get('scheduled-departure');
  const spare = guesses.has('date') || (departure && sampleOf(table, departure.column).some(isDated));
  if (spare || !['year', 'month', 'day'].every((key) => guesses.has(key)))
    ['year', 'month', 'day'].forEach((key) => guesses.delete(key));
  if (guesses.has('time')) ['hour', 'minute'].forEach((key) => guesses.delete(key));
  return guesses;
}

/** The zone, if the file says it. Nothing else is guessed, since a wrong one would go unnoticed. */
function zoneLine(kind: Kind, table: Table, guesses: Guesses, meteostat: boolean): string {
  const time = guesses.get(kind === 'flights' ? 'scheduled-departure' : 'time') ?? guesses.get('date');
  const name = time ? table.header.names[time.column] : '';
  if (time && sampleOf(table, time.column).some(isInstant))
    return `zone: ${UTC} # its times have their own offsets, which count first`;
  if (placesAbove(table).length)
    return `zone: ${zoneOfPlaces(table)} # from the file's utc_offset_seconds, which counts first`;
  if (meteostat) return `zone: ${UTC} # Meteostat's, unless you asked it for another`;
  const named = /(^|\W|_)(utc|gmt|z)\W?$/i.test(name) ? UTC : /local\W?$/i.test(name) ? LOCAL : undefined;
  return named ? `zone: ${named} # by the name ${scalar(name)}` : `zone: # FILL IN: ${ZONE_CHOICES}`;
}

function draftOf(found: Table, known: boolean): Draft {
  const headerless = found.format.includes('no header');
  const bulk =
    headerless &&
    !known &&
    found.header.names.length === METEOSTAT.header.length &&
    parseMoment(found.sample[0]?.[0] ?? '');
  const table = bulk ? { ...found, header: new Header(METEOSTAT.header) } : found;
  const { names } = table.header;
  const all = { flights: guessesOf('flights', table), weather: guessesOf('weather', table) };
  const telling = (kind: Kind): number =>
    [...all[kind].keys()].filter((key) => !(key in FIELDS.flights && key in FIELDS.weather)).length;
  const kind = telling('weather') > telling('flights') ? 'weather' : 'flights';
  const guesses = all[kind];
  const meteostat =
    kind === 'weather' && table.header.count(['temp', 'rhum', 'wspd', 'wpgt', 'coco', 'temp_source']) >= 3;
  const conditions = CONDITIONS.flatMap((codes) => {
    const column = kind === 'weather' ? names.findIndex((name) => codes.name.test(plainName(name))) : -1;
    return column < 0 ? [] : (['thunder', 'snow'] as const).map((key) => ({ key, column, values: codes[key] }));
  });
  for (const { key, column } of conditions) guesses.set(key, { column });

  const fields = Object.entries(FIELDS[kind]);
  const columns = fields.map(([key]) =>
    guesses.has(key) ? `${key}: ${scalar(names[guesses.get(key)!.column])}` : `# ${key}:`,
  );
  const units = fields.flatMap(([key, { quantity }]) => {
    if (!quantity) return [];
    const guess = guesses.get(key);
    const unit = guess && (guess.unit ?? (meteostat ? METEOSTAT.units[key] : undefined));
    const choices = Object.keys(UNITS[quantity]).join(', ');
    if (unit) return `${key}: ${unit}`;
    if (quantity === 'clock')
      return guess && key.startsWith('sched')
        ? `# ${key}: # only if it counts ${choices.replace(',', ' or')} from midnight`
        : [];
    return guess && quantity !== 'duration' && quantity !== 'share'
      ? `${key}: # FILL IN: ${choices}`
      : `# ${key}: # ${choices}`;
  });
  const used = new Set([...guesses.values()].map(({ column }) => column));
  const unused = names.flatMap((name, column) => {
    const example = sampleOf(table, column).find((text) => !isMissing(text)) ?? '';
    return used.has(column) || !name ? [] : `#   ${scalar(name)}: ${JSON.stringify(example.slice(0, 40))}`;
  });
  const placed = guesses.has('station') || guesses.has('latitude') || placesAbove(table).length;
  const indented = (title: string, lines: string[]): string[] =>
    lines.length ? [title, ...lines.map((line) => `  ${line}`)] : [];
  const files = `files: ${JSON.stringify(baseName(table.name))}`;
  const lines = [
    zoneLine(kind, table, guesses, meteostat),
    ...(headerless
      ? [files, `header: [${names.map((name) => JSON.stringify(name)).join(', ')}]`]
      : [`# ${files} # without this, it is for every file that has these columns`]),
    ...(kind === 'weather' && !placed
      ? [`station: # FILL IN: a code such as JFK, or ${FILE_NAME} for files named like JFK-2024.csv`]
      : []),
    ...indented('columns:', columns),
    ...indented('units:', units),
    ...indented(
      'values:',
      conditions.map(({ key, values }) => `${key}: [${values.join(', ')}]`),
    ),
    ...(kind === 'flights'
      ? ['# values: # for a column that is no 0 or 1: what means yes', '#   cancelled: [CX, Cancelled]']
      : []),
    ...(unused.length ? ['# The other columns, with a value of each:', ...unused.slice(0, 100)] : []),
  ];
  return { kind, lines, signature: names.join(), known };
}

/** A draft for a file, or for each table of an archive. */
export function draftFile(file: Content, job: Job): Promise<Draft[]> {
  return withContents(file, async (contents) => {
    const drafts: Draft[] = [];
    for (const content of contents.filter(({ name }) => !hasCompanionName(baseName(name)))) {
      const { table, layout } = await openAny(content, job);
      if (layout?.kind !== 'lookup' && layout?.kind !== 'companion') drafts.push(draftOf(table, Boolean(layout)));
    }
    return drafts;
  });
}

/** One mapping file for these tables: for those of no known layout, if there are any. */
export function draftText(drafts: readonly Draft[]): string {
  const wanted = drafts.some(({ known }) => !known) ? drafts.filter(({ known }) => !known) : drafts;
  const distinct = [...new Map(wanted.map((draft) => [draft.signature, draft])).values()];
  const sections = (['flights', 'weather'] as const).flatMap((kind) => {
    const tables = distinct.filter((draft) => draft.kind === kind);
    const lines = tables.flatMap((draft) =>
      draft.lines.map((line, at) => `  ${tables.length < 2 ? '' : at ? '  ' : '- '}${line}`),
    );
    return tables.length ? [`${kind}:`, ...lines] : [];
  });
  const advice =
    '# A draft: check each guess, complete what says FILL IN, and see the result with `inspect --rows --mapping`.';
  return `${[advice, `version: ${MAPPING_VERSION}`, ...sections].join('\n')}\n`;
}

import { InputError } from '../../../base/errors';
import { decodeText, isEncoding } from '../../../base/text';
import { peek } from '../bytes/content';
import { LIMITS } from '../bytes/limits';
import { unpack } from '../bytes/unpack';
import { parseStation } from '../cells/stations';
import { LOCAL_STANDARD, ZONE_CHOICES, parseZone } from '../cells/zones';
import { nearestName } from '../table/header';
import { Entry } from './document';
import { FIELDS, type Kind } from './fields';
import { FILE_NAME, MAPPING_VERSION, type TableMapping } from './mapping';
import { UNITS, unitNamed } from './units';

const KINDS = ['flights', 'weather'] as const;
const COMMON_KEYS = ['files', 'header', 'encoding', 'zone', 'offsets', 'columns', 'units', 'values'];
const KEYS = { flights: COMMON_KEYS, weather: [...COMMON_KEYS, 'station', 'add-minutes'] };
const PARTS = ['year', 'month', 'day'];

/** What every table needs: one of each line's sets of columns. */
const NEEDED: Record<Kind, string[][][]> = {
  flights: [[['origin'], ['origin-id']], [['destination'], ['destination-id']], [['scheduled-departure']]],
  weather: [[['time'], ['date'], [...PARTS, 'hour']]],
};

type Entries = Partial<Record<string, Entry>>;
const given = (entries: Entries): [string, Entry][] => Object.entries(entries) as [string, Entry][];

function unitsIn(kind: Kind, columns: Entries, section: Entry | undefined): TableMapping['units'] {
  const fields = FIELDS[kind];
  const entries = section?.keys(Object.keys(fields).filter((key) => fields[key].quantity)) ?? {};
  const units: TableMapping['units'] = {};
  for (const [key, { quantity }] of Object.entries(fields)) {
    const [entry, column] = [entries[key], columns[key]];
    if (!quantity || !(entry ?? column)) continue;
    const known = Object.keys(UNITS[quantity]);
    const choices = `one of ${known.join(', ')}`;
    if (!column) throw entry!.mistake(`${key} has a unit and no column.`, 'Name its column, or remove this line.');
    if (!entry) {
      // Minutes, percent and a clock's own spelling go without saying.
      if (['clock', 'duration', 'share'].includes(quantity)) continue;
      throw column.mistake(`${key} has no unit.`, `Under units, give it ${choices}.`);
    }
    const text = entry.text(choices);
    const unit = unitNamed(text, quantity);
    if (!unit)
      throw entry.mistake(
        `${text} is no unit of ${key}.`,
        `Did you mean ${nearestName(text, known)}? Give ${choices}.`,
      );
    units[key] = unit;
  }
  return units;
}

function valuesIn(kind: Kind, columns: Entries, section: Entry | undefined): TableMapping['values'] {
  const entries = section?.keys(Object.keys(FIELDS[kind]).filter((key) => FIELDS[kind][key].flag)) ?? {};
  const lists = given(entries).map(([key, entry]) => {
    if (!columns[key]) throw entry.mistake(`${key} has values and no column.`, 'Name its column, or remove this line.');
    return [key, entry.items().map((item) => item.text('the values that mean yes'))];
  });
  return Object.fromEntries(lists);
}

function checkColumns(kind: Kind, section: Entry, columns: Entries): void {
  const parts = PARTS.filter((key) => columns[key]);
  const lacking = NEEDED[kind].find((choices) => !choices.some((keys) => keys.every((key) => columns[key])));
  const choices =
    lacking ??
    (parts.length % 3
      ? [PARTS]
      : columns.hour && !columns.date && !parts.length
        ? [['date'], PARTS]
        : columns.minute && !columns.hour
          ? [['hour']]
          : undefined);
  if (choices)
    throw section.mistake(
      `This mapping of ${kind} lacks a column.`,
      `Name ${choices.map((keys) => keys.join(' + ')).join(', or ')}.`,
    );
  if (columns.time && columns.hour)
    throw columns.hour.mistake(
      'Both time and hour are given.',
      'Keep one: time for 08:51 or a whole date and time, hour for 8.',
    );
}

function parsed<Value>(
  entry: Entry | undefined,
  wanted: string,
  parse: (text: string) => Value | undefined,
): Value | undefined {
  const text = entry?.text(wanted);
  const value = text === undefined ? undefined : parse(text);
  if (entry && value === undefined)
    throw entry.mistake(`${entry.name} can't be ${JSON.stringify(text)}.`, `Give ${wanted}.`);
  return value;
}

function zoneIn(kind: Kind, table: Entry, entry: Entry | undefined): string {
  const choices = kind === 'weather' ? ZONE_CHOICES.replace('local', `local, ${LOCAL_STANDARD}`) : ZONE_CHOICES;
  if (!entry) throw table.mistake(`This mapping of ${kind} has no zone.`, `Say what its times are in: ${choices}.`);
  const text = entry.text(choices);
  const zone = parseZone(text);
  if (zone && (kind === 'weather' || zone !== LOCAL_STANDARD)) return zone;
  const nearest = nearestName(text, ['UTC', 'local', ...Intl.supportedValuesOf('timeZone')]);
  throw entry.mistake(`zone can't be ${JSON.stringify(text)}.`, `Did you mean ${nearest}? Give ${choices}.`);
}

function tableIn(kind: Kind, table: Entry, file: string): TableMapping {
  const entries = table.keys(KEYS[kind]);
  const columns = entries.columns?.keys(Object.keys(FIELDS[kind])) ?? {};
  const names = given(columns).map(([key, entry]) => [key, entry.text("a column's name, or remove the line")]);
  if (names.length) checkColumns(kind, entries.columns!, columns);
  const needsColumns =
    entries.header ?? entries.station ?? entries['add-minutes'] ?? (entries.files ? undefined : table);
  if (!names.length && needsColumns) {
    throw needsColumns.mistake(
      `This mapping of ${kind} has no columns.`,
      'Name them, or give only files, with zone or encoding.',
    );
  }
  if (entries.header && !entries.files)
    throw entries.header.mistake('header is given without files.', 'Say which files it is for.');
  if (entries.station && columns.station)
    throw entries.station.mistake('The station is given here and as a column.', 'Keep one.');
  return {
    kind,
    files: entries.files?.text('a glob such as "feed-*.csv"'),
    header: entries.header?.items().map((item) => item.text("the columns' names in order")),
    zone:
      names.length || entries.zone || entries.offsets || !entries.encoding
        ? zoneIn(kind, table, entries.zone)
        : undefined,
    ignoreOffsets: parsed(entries.offsets, 'ignore, or remove the line', (text) => /^ignore$/i.test(text) || undefined),
    encoding: parsed(entries.encoding, 'a name such as gbk, big5, shift_jis or windows-1251', (text) =>
      isEncoding(text) ? text.toLowerCase() : undefined,
    ),
    station: parsed(entries.station, `a code such as JFK, or ${FILE_NAME}`, (text) =>
      text === FILE_NAME ? text : parseStation(text),
    ),
    addMinutes: parsed(entries['add-minutes'], 'minutes from 0 to 1440', (text) =>
      /^\d+$/.test(text) && Number(text) <= 1440 ? Number(text) : undefined,
    ),
    columns: Object.fromEntries(names),
    units: unitsIn(kind, columns, entries.units),
    values: valuesIn(kind, columns, entries.values),
    place: {
      file,
      line: table.line,
      columns: Object.fromEntries(given(columns).map(([key, { line }]) => [key, line])),
    },
  };
}

/** The tables that a mapping file describes. A mistake is refused with its line. */
export function parseMapping(text: string, file: string): TableMapping[] {
  // It may have been pasted from a page, with its fences and its odd spaces.
  const plain = text
    .normalize('NFKC')
    .replace(/\r\n?/g, '\n')
    .replace(/^```.*/gm, '');
  const root = Entry.parse(plain.replaceAll('\x1a', ''), file);
  // A later version may have keys that this one doesn't know, so its number is looked at first.
  const stated = Number(/^\W?version\W?: *\W?(\d+)/im.exec(text)?.[1]);
  if (stated > MAPPING_VERSION) {
    throw new InputError(
      `This mapping has version ${stated}, and this Crosswind reads up to ${MAPPING_VERSION}.`,
      'Upgrade Crosswind.',
      { file },
    );
  }
  const entries = root.keys(['version', ...KINDS]);
  if (Number(entries.version?.text(String(MAPPING_VERSION))) !== MAPPING_VERSION) {
    throw (entries.version ?? root).mistake(
      'This mapping has no known version.',
      `Begin it with \`version: ${MAPPING_VERSION}\`.`,
    );
  }
  const tables = KINDS.flatMap((kind) => entries[kind]?.items().map((table) => tableIn(kind, table, file)) ?? []);
  if (!tables.length) throw root.mistake('This mapping describes no table.', 'Give flights, weather or both.');
  return tables;
}

/** Reads a mapping file from disk, in any of the encodings that data may have. */
export async function readMapping(path: string, name: string): Promise<TableMapping[]> {
  const { chunks } = await unpack({ path, name });
  const { head } = await peek(chunks, LIMITS.mappingBytes + 1);
  await chunks.return();
  if (head.length <= LIMITS.mappingBytes) {
    // The editor that saved it may use the encoding that it names.
    const [, encoding] = /\bencoding: *["']?([\w-]+)/.exec(head.toString('latin1')) ?? [];
    return parseMapping(decodeText(head, encoding && isEncoding(encoding) ? encoding : undefined), name);
  }
  throw new InputError('This is too large for a mapping.', 'Give the YAML file that names the columns.', {
    file: name,
  });
}

// Did a file yield none of a reading, while it has columns that we didn't use?
import { clipped, someOf } from '../../../base/wording';
import { parseNumber, isMissing } from '../cells/numbers';
import { FIELDS, keyOfRole } from '../mapping/fields';
import type { ReportField } from '../records/records';
import { NAME_THEM, plainName } from '../table/header';
import type { Batch } from '../table/records-reader';
import { sampleOf, type Table } from '../table/table';
import { isUnreported } from '../weather/codes';
import type { Reading, WeatherLayout } from '../weather/layout';

/** What the name of a column with each reading may contain, in lower case and without punctuation. */
const LOOKS: Partial<Record<Reading, RegExp>> = {
  DewPointCelsius: /dew|dwp/,
  DryBulbCelsius: /temp|tmp|drybulb/,
  RelativeHumidity: /humid|^r(el)?h/,
  Gust: /gust|wpgt/,
  WindSpeed: /wind|wspd|sknt|^sped|^ws$/,
  Visibility: /^vis|visib|vsby/,
  Altimeter: /altim|^alti$|qnh/,
  Rain: /precip|rain|prcp|^p01/,
  Ceiling: /ceil/,
};
/** Nearly every station reports these, so without one, a column of numbers under any unknown name may be it. */
const USUAL: Reading[] = ['DryBulbCelsius', 'DewPointCelsius', 'WindSpeed', 'Visibility', 'Altimeter'];

/** What publishers and people's tools put beside the readings. */
const BESIDE = new RegExp(
  [
    'flag|quality|source|code|type|character|indicator|remark|equipment|^rem$|^eqd',
    'station|wban|usaf|^id$|airport|name|elev|^lat|^lon|index|^x?\\d*$',
    'year|month|day|daily|^hour$|^min|date|time|zone|backup|shortduration|normals|sun(rise|set)',
    'dir|drct|^wd$|wetbulb|pres|slp|feel|apparent|soil|^ice|peak|snow|sky|cloud|^cl|^pwc|\\d(hour|minute|h$)',
    '^(awnd|cdsd|cldd|dsnw|hdsd|htdd|dyts|dyhf)$',
  ].join('|'),
);

/** The columns that no reader asked for, and that hold something in the first rows. */
function unusedIn(table: Table, used: readonly number[], holds: (text: string) => boolean): string[] {
  return table.header.names.filter((_, column) => !used.includes(column) && sampleOf(table, column).some(holds));
}

const listed = (names: string[]): string =>
  someOf(
    names.map((name) => clipped(name, 40)),
    5,
  );

/** Notes which readings a file has yet to give a value for. */
export class EmptyReadings {
  readings = Object.keys(LOOKS) as Reading[];

  add({ frame: { columns } }: Batch): void {
    const isEmpty = (name: ReportField): boolean => (columns[name].values as Float32Array).every(Number.isNaN);
    this.readings = this.readings.filter(isEmpty);
  }
}

export function lostReadings(table: Table, layout: WeatherLayout, used: readonly number[], empty: Reading[]): string[] {
  const lost = empty.filter((reading) => !layout.lacks?.includes(reading));
  if (!lost.length) return [];
  const isNumber = (text: string): boolean =>
    !isUnreported(text) && Number.isFinite(parseNumber(text, table.decimalComma));
  const names = unusedIn(table, used, isNumber).filter((name) => !BESIDE.test(plainName(name).replace(/^hourly/, '')));
  const readingOf = (name: string): Reading | undefined =>
    (Object.keys(LOOKS) as Reading[]).find((reading) => LOOKS[reading]!.test(plainName(name)));
  const alike = names.filter((name) => lost.includes(readingOf(name)!));
  // Whoever writes a mapping has seen the columns of other names, and left them out.
  const unknown = layout.mapped || alike.length ? [] : names.filter((name) => !readingOf(name));
  const readings = lost.filter((each) => (unknown.length ? USUAL : alike.map(readingOf)).includes(each));
  if (!readings.length) return [];
  return [
    `No report has a value for ${readings.map((each) => keyOfRole(each, 'weather')).join(', ')}, while these columns were not used: ` +
      `${listed([...alike, ...unknown])}. If they hold that under a name that we don't know, ` +
      (layout.mapped ? 'add them to the mapping.' : NAME_THEM),
  ];
}

/** For flights of a known layout: the fields without a column, where an unused one has a name that a draft would take. */
export function lostFields(table: Table, used: readonly number[], has: (role: string) => boolean): string[] {
  const lacking = Object.entries(FIELDS.flights).filter(([, { role }]) => !has(role!));
  const names = lacking.length ? unusedIn(table, used, (text) => !isMissing(text)) : [];
  const lost = lacking.flatMap(([key, { guess }]) => {
    const name = names.find((each) => plainName(each) === plainName(key) || guess?.test(plainName(each)));
    return name ? { key, name } : [];
  });
  if (!lost.length) return [];
  return [
    `No flight has a value for ${lost.map(({ key }) => key).join(', ')}, while these columns were not used: ` +
      `${listed(lost.map(({ name }) => name))}. If they hold that, ${NAME_THEM}`,
  ];
}

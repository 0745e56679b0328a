// A track record is a CASE for each of its text columns, which ends in a string of digits. A join would lose the rows' order.
import { groupBy } from '../../base/collections';
import { sqlText } from '../../frames/sql';
import type { Level } from '../scoring/effects';
import type { RecordTable } from '../scoring/model-file';
import { HOURS, MOST_UNITS } from '../scoring/records';
import { spellingsOf } from './spellings';
import { asText, literal, numberSql } from './sql-expression';

const DIGITS = 3;

function testSql(column: string, names: Level[]): string {
  if (names[0] === null) return `COALESCE(${asText(column)}, '') = ''`;
  const texts = (names as string[]).flatMap((name) =>
    /^\d+$/.test(name) && column !== 'Carrier' ? [name, `${name}.0`] : name,
  );
  return `${asText(column, Math.max(255, ...texts.map(({ length }) => length + 1)))} IN (${texts.map(sqlText).join(', ')})`;
}

function digitsSql(table: RecordTable, entries: RecordTable['entries'], depth = 0): string {
  if (depth === table.by.length) {
    return `'${entries[0].values.map((value) => String(value + MOST_UNITS).padStart(DIGITS, '0')).join('')}'`;
  }
  const cases = Array.from(groupBy(entries, ({ levels }) => levels[depth] ?? '').values(), (own) => {
    const test = testSql(table.by[depth], spellingsOf(table, own[0].levels)[depth]);
    return `${depth ? ' ' : '\n      '}WHEN ${test} THEN ${digitsSql(table, own, depth + 1)}`;
  });
  return `CASE${cases.join('')} END`;
}

/** From 0 up to `count`, or else NULL. */
const wholeSql = (value: string, count: number): string =>
  `CASE WHEN ${value} >= 0 AND ${value} < ${count} THEN FLOOR(${value}) END`;

export function recordSql(table: RecordTable): string {
  const { clock, weekly, entries, unit } = table;
  if (!entries.length) return '0E0';
  const numberOf = (name: string): string => numberSql({ op: 'column', name });
  const slot = [
    clock ? wholeSql(clock === 'CRSArrTime' ? `(${numberOf(clock)} / 100E0)` : numberOf(clock), HOURS) : '0',
    ...(weekly ? [`${HOURS} * ${wholeSql(`(${numberOf('DayOfWeek')} - 1)`, 7)}`] : []),
  ].join(' + ');
  const digits = `SUBSTRING(${digitsSql(table, entries)}, CAST(1 + ${DIGITS} * (${slot}) AS INTEGER), ${DIGITS})`;
  return `COALESCE(CAST(${digits} AS INTEGER) - ${MOST_UNITS}, 0) * ${literal(unit)}`;
}

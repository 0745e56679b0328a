import type { Airport } from '../../flights/airports/roster';
import { isAirportNumber } from '../../flights/tables/exchange';
import type { Column, FactorColumn, Frame } from '../../frames/frame';
import { Levels } from '../../frames/rows';

export const AIRPORT_COLUMNS = ['OriginAirportID', 'DestAirportID'];

/** Names airports as a model that knows these levels does, by id or by code. */
export function namerFor(known: ReadonlySet<string>): (airport: Airport) => string {
  const byId = [...known].some(isAirportNumber);
  return ({ name, id, code }) => {
    const names = [...(byId || !known.size ? [id, code] : [code, id]).flatMap((text) => text ?? []), name];
    return names.find((text) => known.has(text)) ?? names[0];
  };
}

/** A column of airports, with `names` in place of its codes' levels. Two may share a name, as when a code moved. */
export function renamed({ values }: Column, names: readonly string[]): FactorColumn {
  const levels = new Levels();
  return { type: 'factor', values: levels.recode(values as Int32Array, names), levels: levels.names };
}

/** The frame with its airports under other names. One that `names` lacks keeps its own. */
export function withAirportNames(frame: Frame, names: ReadonlyMap<string, string>): Frame {
  const columns = { ...frame.columns };
  for (const name of AIRPORT_COLUMNS) {
    const column = columns[name];
    if (column?.type !== 'factor') continue;
    const levels = column.levels.map((level) => names.get(level) ?? level);
    columns[name] = renamed(column, levels);
  }
  return { ...frame, columns };
}

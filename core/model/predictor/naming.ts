import { catalogAirport } from '../../flights/airports/catalog';
import type { Airport } from '../../flights/airports/roster';
import { isAirportNumber } from '../../flights/tables/exchange';
import type { Column, FactorColumn, Frame } from '../../frames/frame';
import { Levels } from '../../frames/rows';
import { AIRPORT_COLUMNS } from '../scoring/effects';
import type { AirportNames } from '../scoring/model-file';

export { AIRPORT_COLUMNS };

/** For a model file's `airports`. Where a code or an id has moved, the pair that comes last in the list counts. */
export function airportNamesOf(airports: readonly Airport[]): AirportNames[] {
  const pairs = new Map<string, AirportNames>();
  for (const { code, id } of airports) {
    if (code === undefined || id === undefined) continue;
    pairs.delete(`${code} ${id}`);
    pairs.set(`${code} ${id}`, { code, id });
  }
  return [...pairs.values()];
}

/** Names airports as a model that knows these levels does, by id or by code. */
export function namerFor(
  known: ReadonlySet<string>,
  aliases: ReadonlyMap<string, string> = new Map(),
): (airport: Airport) => string {
  const byId = [...known].some(isAirportNumber);
  const byIcao = [...known].some((level) => /^[A-Z]{4}$/.test(level));
  return ({ name, id, code }) => {
    const names = [...(byId || !known.size ? [id, code] : [code, id]).flatMap((text) => text ?? []), name];
    // Releases up to 0.3.0 left ICAO's codes as they were in the known layouts.
    if (code && byIcao) names.push(catalogAirport(code)?.icao ?? code);
    // An id that the model doesn't know is another airport, even if it has taken over a known one's code.
    return names.find((text) => known.has(text)) ?? aliases.get(id ?? code ?? name) ?? names[0];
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

import type { Airport } from '../../flights/airports/roster';
import { isAirportNumber } from '../../flights/tables/exchange';
import type { FittedModel } from '../../model/scoring/model-file';

export const AIRPORT_COLUMNS = ['OriginAirportID', 'DestAirportID'];

/** The levels that training saw in these columns, in any term. */
export function levelsSeen({ terms }: FittedModel, columns: readonly string[]): Set<string> {
  const levels = terms.flatMap(({ addends }) =>
    addends.flatMap(({ by, effects }) =>
      by.flatMap(({ of }, at) =>
        of.op === 'column' && columns.includes(of.name) ? effects.flatMap(({ levels }) => levels[at] ?? []) : [],
      ),
    ),
  );
  return new Set(levels);
}

/** Names airports as the model does, by id or by code, wherever the files tell both. */
export function namerFor(model: FittedModel): (airport: Airport) => string {
  const known = levelsSeen(model, AIRPORT_COLUMNS);
  const byId = [...known].some(isAirportNumber);
  return ({ name, id, code }) => {
    const names = [...(byId || !known.size ? [id, code] : [code, id]).flatMap((text) => text ?? []), name];
    return names.find((text) => known.has(text)) ?? names[0];
  };
}

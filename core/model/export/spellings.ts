import { AIRPORT_COLUMNS, type Level } from '../scoring/effects';
import type { RecordTable } from '../scoring/model-file';

/** For each of an entry's levels, itself and any other names of that airport. */
export const spellingsOf = ({ by, aliases = new Map() }: RecordTable, levels: readonly Level[]): Level[][] =>
  levels.map((level, at) => {
    const names = [level];
    if (AIRPORT_COLUMNS.includes(by[at])) for (const [alias, known] of aliases) if (known === level) names.push(alias);
    return names;
  });

import { codesOf } from '../airports/call-signs';
import { catalogCode } from '../airports/catalog';
import type { UsualWeek } from './usual-week';

/** Where things stand in a usual week's lists, by their names in upper case. An airport is there under all its names. */
export function positionsIn(week: UsualWeek): Record<'airports' | 'carriers' | 'numbers', Map<string, number>> {
  const airports = new Map<string, number>();
  week.airports.forEach(({ name, code = name }, at) => {
    // A model of release 0.3.0 may know its airports by ICAO's codes, which the readers turn into IATA's.
    for (const other of codesOf((code.length === 4 && catalogCode(code)) || code)) airports.set(other, at);
  });
  week.airports.forEach(({ name, id, code, aliases = [] }, at) => {
    for (const text of [name, id, code, ...aliases]) airports.set(text?.toUpperCase() ?? '', at);
  });
  airports.delete('');
  const [carriers, numbers] = [week.carriers, week.numbers].map(
    (names) => new Map(names.map((name, at) => [name.toUpperCase(), at])),
  );
  return { airports, carriers, numbers };
}

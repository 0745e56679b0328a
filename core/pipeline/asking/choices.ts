import { partsOf } from '../../base/calendar';
import { compareText } from '../../base/collections';
import { airlineName, otherCodesOfAirline } from '../../flights/airports/airlines';
import { codesOf } from '../../flights/airports/call-signs';
import { airportNames, catalogAirport, catalogCode } from '../../flights/airports/catalog';
import type { UsualWeek } from '../../flights/week/usual-week';
import type { Named } from './names';
import type { Choices } from './question';

function namedAirport(code: string): Named {
  // A model of release 0.3.0 may know its airports by ICAO's codes.
  const iata = (code.length === 4 && catalogCode(code)) || code;
  const otherCodes = [...codesOf(iata), catalogAirport(iata)?.icao ?? code].filter((other) => other !== code);
  const names = airportNames(iata);
  if (!names) return { code, name: code, otherCodes };
  const { city, region, others } = names;
  const short = names.name.replace(/ (International|Intl\.?|Airport|Apt)\b/g, '');
  const name = `${short.includes(city) ? short : `${city} ${short}`}${region && `, ${region}`}`;
  return { code, name, city, otherCodes, keywords: others };
}

/** The airlines of a usual week, and every airport that a question may name. */
export function choicesOf({ airports, carriers, days }: UsualWeek): Choices {
  const { year } = partsOf(days[0]);
  const namedAirline = (code: string): Named => ({
    code,
    name: airlineName(code, year),
    otherCodes: otherCodesOfAirline(code),
  });
  return {
    carriers: carriers.toSorted(compareText).map(namedAirline),
    airports: [...new Set(airports.map(({ code, name }) => code ?? name))].sort(compareText).map(namedAirport),
  };
}

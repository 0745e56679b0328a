import { catalogCode, catalogAirport, catalogZone } from './catalog';

/** Airports whose station goes by the FAA's code, which is not IATA's. */
const RENAMED = new Map(Object.entries({ AZA: 'IWA', FCA: 'GPI', SCE: 'UNV', MQT: 'SAW', YUM: 'NYL' }));

/** Airports that changed their code, from old to new. Archives of weather may use either for all years. */
const NEW_CODES = new Map(Object.entries({ PBI: 'DJT', TSE: 'NQZ', KIV: 'RMO', FRU: 'BSZ' }));

/** The code itself, and any other that its airport has had. */
export const codesOf = (code: string): string[] => [
  code,
  ...[...NEW_CODES].flatMap(([before, after]) => (code === before ? after : code === after ? before : [])),
];

const BY_FAA_CODE = new Map([...RENAMED].map(([code, sign]) => [sign, code]));

/** The letter that ICAO puts before a code. It matters: KABE is Allentown, and PABE is Bethel in Alaska. */
function prefixIn(zone: string | undefined): string {
  if (zone && /^Pacific\/|\/(Anchorage|Juneau|Sitka|Nome|Yakutat|Metlakatla|Adak)$/.test(zone)) return 'P';
  return zone && /\/(Puerto_Rico|St_Thomas)$/.test(zone) ? 'T' : 'K';
}

/** The names that an airport's station may have, in groups from the surest to the least sure. */
export function callSignsOf(code: string, zone = catalogZone(code)?.zone): string[][] {
  const listed = catalogZone(code);
  // Abroad, no letter before the code makes ICAO's: Belém's station is SBBE, and KBEL or BEL would be an American one.
  const abroad = listed && !listed.american && listed.zone === zone;
  const icaos = abroad ? codesOf(code).flatMap((each) => catalogAirport(each)?.icao ?? []) : [];
  if (icaos.length) return [icaos, codesOf(code)];
  const prefix = prefixIn(zone);
  const renamed = RENAMED.get(code);
  const icao = catalogAirport(code)?.icao;
  const own = codesOf(code).flatMap((each) => [each, prefix + each]);
  // The FAA's code is ICAO's without its first letter, in the 48 states and the Marianas. Elsewhere that is
  // another airport's: PAGS is Gustavus in Alaska, and AGS is Augusta in Georgia.
  const byIcao = icao ? [icao, ...(/^(K|PG)/.test(icao) ? [icao.slice(1)] : [])] : [];
  if (renamed) return [[renamed, prefix + renamed], own];
  if (codesOf(code).length > 1) return [own];
  return prefix === 'K' && icao?.[0] === 'K' ? [byIcao, own] : [[...own, ...byIcao.slice(0, 1)], byIcao];
}

/** The ICAO codes that an airport's station surely has, if it has one: fewer than `callSignsOf`, and no namesake's. */
export function stationNamesOf(code: string): string[] {
  const prefix = prefixIn(catalogZone(code)?.zone);
  return codesOf(code).map((each) => RENAMED.get(each) ?? catalogAirport(each)?.icao ?? prefix + each);
}

/** The IATA code that a station's call sign most likely stands for. */
export function codeOfCallSign(callSign: string): string {
  if (/^[A-JL-Z][A-Z]{3}$/.test(callSign)) return catalogCode(callSign) ?? callSign;
  const short = callSign.replace(/^K(?=\w{3}$)/, '');
  return BY_FAA_CODE.get(short) ?? NEW_CODES.get(short) ?? short;
}

/** The names that one station has in different files: JFK and KJFK, or OGG and PHOG. */
export function synonymsOf(callSign: string): string[] {
  const short = callSign.replace(/^K(?=\w{3}$)/, '');
  return [...new Set([short, `K${short}`, ...callSignsOf(codeOfCallSign(callSign))[0]])];
}

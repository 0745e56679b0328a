import { digitsOf, isMissing } from './numbers';

const NO_WBAN = '99999';

/** A spreadsheet's 7.44861E+10, or 74486100000 once that is written out, has lost the digits that matter. */
export const isRoundedId = (text: string): boolean => /e\+(?!0?[0-4]$)|^[1-9]\d{5}0{5}(\.0)?$/i.test(text);

/** The id of a station that is known only by where it is. */
export const stationAt = (latitude: number, longitude: number): string =>
  `${Math.abs(latitude).toFixed(3)}${latitude < 0 ? 'S' : 'N'}${Math.abs(longitude).toFixed(3)}${longitude < 0 ? 'W' : 'E'}`;

/**
 * The id under which every layout and look-up table knows a station: its WBAN of five digits where it has one,
 * and otherwise its own id or code in capitals, without the K of a code such as KJFK.
 */
export function parseStation(text: string): string | undefined {
  if (isRoundedId(text)) return undefined;
  const digits = digitsOf(text.replace(/^(\d{6})-(\d{5})$/, '$1$2'), /^\d+(\.\d{3})+$/.test(text));
  if (digits !== undefined) {
    // Up to five digits are a WBAN that lost its zeros. More are a USAF number and a WBAN.
    if (digits.length <= 5) return digits.padStart(5, '0');
    if (digits.length > 11) return undefined;
    return digits.endsWith(NO_WBAN) ? digits.padStart(11, '0') : digits.slice(-5);
  }
  const id = text.toUpperCase().replace(/^WBAN:/, '');
  if (isMissing(text) || !/^[A-Z0-9][A-Z0-9_-]{1,19}$/.test(id)) return undefined;
  // GHCN's ids, and those of stations that have a letter in their USAF number.
  const wban = /^(?:[A-Z]{2}W000|[A-Z]\d{5}-?)(\d{5})$/.exec(id)?.[1];
  return wban && wban !== NO_WBAN ? wban : id.replace(/^K(?=[A-Z0-9]{3}$)/, '');
}

/** A call sign such as JFK or KJFK, in capitals. GHCNh has them as ICAO-KJFK, and in ids such as USI0000KJFK. */
export function parseCallSign(text: string): string | undefined {
  const sign = /^(?:ICAO-|[A-Z]{2}I0000)?([A-Z0-9]{3,4})$/.exec(text.toUpperCase())?.[1];
  return sign && /[A-Z]/.test(sign) && !isMissing(sign) ? sign : undefined;
}

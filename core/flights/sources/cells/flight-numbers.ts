import { digitsOf } from './numbers';

const DESIGNATOR = /^([A-Z]{2,3}|[A-Z]\d|\d[A-Z])([ /-]*)(\d{1,5}[A-Z]{0,2})$/;

/** The airline's code in a flight's designator, such as `AA0311`, `3U 8888` or `VLG12AB`. */
export const airlineIn = (text: string): string | undefined => DESIGNATOR.exec(text.toUpperCase())?.[1];

/**
 * A flight's number in capitals, without an airline's code or leading zeros.
 * @param isAirline Decides for a letter beside a digit: `B6202` is JetBlue's 202, but `Z202` is an extra flight in Brazil.
 */
export function flightNumberOf(text: string, isAirline: (code: string) => boolean, decimalComma = false): string {
  const capitals = text.toUpperCase();
  const [, airline, gap, rest] = DESIGNATOR.exec(capitals) ?? [];
  const number = airline && (gap || !/\d/.test(airline) || isAirline(airline)) ? rest : capitals;
  return (digitsOf(number, decimalComma) ?? number).replace(/^0+(?=\d)/, '');
}

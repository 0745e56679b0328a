import { catalogCode } from '../../airports/catalog';
import { digitsOf } from './numbers';

/** A BTS airport id, such as 12478. */
export function parseAirportId(text: string): string | undefined {
  const id = Number(digitsOf(text, /^\d\d\.\d{3}$/.test(text)));
  return id > 0 && id < 1e7 ? String(id) : undefined;
}

/** An IATA code or the like, in capitals. It may be written as ICAO's, or after a name: `LEMD` and `Madrid (MAD)` are MAD. */
export function parseAirportCode(text: string): string | undefined {
  const code = /^[a-z0-9]{3,4}$/i.exec(text)?.[0] ?? /\(([A-Z]{3,4})\)$/.exec(text)?.[1];
  // NAN is Nadi, and nan is pandas' missing value.
  if (!code || !/[a-z]/i.test(code) || /^(null|none)$/i.test(code) || /^(nan|NaN)$/.test(code)) return undefined;
  return (code.length === 4 && catalogCode(code.toUpperCase())) || code.toUpperCase();
}

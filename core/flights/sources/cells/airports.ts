import { digitsOf } from './numbers';

/** A BTS airport id, such as 12478. */
export function parseAirportId(text: string): string | undefined {
  const id = Number(digitsOf(text, /^\d\d\.\d{3}$/.test(text)));
  return id > 0 && id < 1e7 ? String(id) : undefined;
}

/** An IATA code or the like, in capitals. */
export function parseAirportCode(text: string): string | undefined {
  return /^[a-z0-9]{3,4}$/i.test(text) && /[a-z]/i.test(text) && !/^(null|none|nan)$/i.test(text)
    ? text.toUpperCase()
    : undefined;
}

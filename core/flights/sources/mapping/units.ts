import {
  feetFromMetres,
  fromFahrenheit,
  fromHectopascals,
  fromKnots,
  fromMetresPerSecond,
  inchesFromMillimetres,
  milesFromKilometres,
  milesFromMetres,
  type Convert,
} from '../weather/units';

const same: Convert = (value) => value;

/** Each quantity's units, with their conversions to ours. */
export const UNITS = {
  temperature: { C: same, F: fromFahrenheit, K: (kelvins) => kelvins - 273.15 },
  share: { percent: same, fraction: (share) => 100 * share },
  speed: { mph: same, knots: fromKnots, 'km/h': milesFromKilometres, 'm/s': fromMetresPerSecond },
  distance: { miles: same, km: milesFromKilometres, m: milesFromMetres, ft: (feet) => feet / 5280, nmi: fromKnots },
  height: { ft: same, m: feetFromMetres },
  pressure: {
    inHg: same,
    hPa: fromHectopascals,
    kPa: (value) => fromHectopascals(10 * value),
    Pa: (value) => fromHectopascals(value / 100),
  },
  depth: { inches: same, mm: inchesFromMillimetres, cm: (value) => inchesFromMillimetres(10 * value) },
  duration: { minutes: same, seconds: (seconds) => seconds / 60, hours: (hours) => 60 * hours },
  /** A time of day that is counted from midnight, and not written as a clock shows it. */
  clock: { hours: (hours) => 60 * hours, minutes: same },
} satisfies Record<string, Record<string, Convert>>;
export type Quantity = keyof typeof UNITS;

const SPELLINGS: Record<string, string> = {
  C: 'celsius degc',
  F: 'fahrenheit degf',
  K: 'kelvin',
  percent: '% pct',
  mph: 'mp/h',
  knots: 'knot kn kt kts',
  'km/h': 'kmh kph',
  'm/s': 'ms mps',
  miles: 'mile mi sm',
  km: 'kilometres kilometers',
  m: 'metres meters',
  ft: 'feet',
  nmi: 'nm',
  hPa: 'mb mbar',
  inches: 'inch in',
  minutes: 'min mins',
  seconds: 's sec secs',
  hours: 'h hr hrs',
};

/** Our name for a unit of this quantity, as people spell it. */
export function unitNamed(text: string, quantity: Quantity): string | undefined {
  const plain = text.normalize('NFKC').toLowerCase().replace(/[°\s]/g, '');
  return Object.keys(UNITS[quantity]).find(
    (unit) => unit.toLowerCase() === plain || SPELLINGS[unit]?.split(' ').includes(plain),
  );
}

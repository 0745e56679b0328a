// Conversions to our units. The factors are the units' definitions, but for that of mercury, which is NOAA's.
export type Convert = (value: number) => number;

export const fromFahrenheit: Convert = (degrees) => ((degrees - 32) * 5) / 9;
export const milesFromMetres: Convert = (metres) => metres / 1609.344;
export const milesFromKilometres: Convert = (kilometres) => kilometres / 1.609344;
export const feetFromMetres: Convert = (metres) => metres / 0.3048;
export const inchesFromMillimetres: Convert = (millimetres) => millimetres / 25.4;
export const fromMetresPerSecond: Convert = (speed) => speed / 0.44704;
export const fromKnots: Convert = (knots) => (knots * 1852) / 1609.344;
export const fromHectopascals: Convert = (pressure) => pressure / 33.8639;

export const inTenths =
  (convert: Convert = (value) => value): Convert =>
  (tenths) =>
    convert(tenths / 10);

/** Inches of rain that stand for a trace. */
export const TRACE = 0.001;

/** Percent, by Magnus's formula, from degrees Celsius. */
export function relativeHumidity(temperature: number, dewPoint: number): number {
  const magnus = (degrees: number): number => (17.625 * degrees) / (243.04 + degrees);
  return 100 * Math.exp(magnus(dewPoint) - magnus(temperature));
}

// What the sites' files weigh, from their listings and other clients' reports. Estimates need no request.

export const FLIGHTS_MONTH_BYTES = 28e6;
/** In a month of BTS's. */
export const USUAL_AIRPORTS = 340;

/** GHCNh has had rows for every five minutes since 2026. */
export const ghcnhBytes = (stationDays: number, year: number): number =>
  Math.round(stationDays * (year < 2026 ? 32e3 : 96e3));

export const iemBytes = (stationDays: number): number => Math.round(stationDays * 3200);

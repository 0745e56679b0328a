import type { ReportContents } from './contents';

/** What a reader knows an airport by, and how busy it is, for its level in the joined table. */
export class Airports {
  private readonly codes = new Map<string, string>();
  private readonly flights = new Map<string, number>();

  constructor({ airports = [] }: Pick<ReportContents, 'airports'>) {
    for (const { id, code, flights } of airports) {
      const level = id ?? code ?? '';
      if (id && code) this.codes.set(id, code);
      this.flights.set(level, this.flightsOf(level) + flights);
    }
  }

  /** `JFK 12478`, or the level alone if its code is not known. */
  nameOf(level: string): string {
    return this.codes.has(level) ? `${this.codes.get(level)} ${level}` : level;
  }

  flightsOf(level: string): number {
    return this.flights.get(level) ?? 0;
  }
}

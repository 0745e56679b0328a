import type { ReportContents } from './contents';

/** An airport's code, and how busy it is, for its level in the joined table. */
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

  /** The level itself if its code is not known. */
  codeOf(level: string): string {
    return this.codes.get(level) ?? level;
  }

  flightsOf(level: string): number {
    return this.flights.get(level) ?? 0;
  }
}

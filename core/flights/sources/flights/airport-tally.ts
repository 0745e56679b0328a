import type { FactorColumn, Frame } from '../../../frames/frame';
import { LegSampler } from '../../airports/legs';
import type { AirportFlights } from '../../airports/records';

/** Counts flights by airport, each pairing of an id and a code apart. */
export class AirportTally {
  private readonly airports = new Map<string, AirportFlights>();
  private readonly sampler = new LegSampler();

  add({ rows, columns }: Frame): void {
    this.sampler.add({ rows, columns });
    for (const end of ['Origin', 'Dest']) {
      const [ids, codes] = [columns[`${end}Id`], columns[`${end}Code`]] as FactorColumn[];
      const [idValues, codeValues] = [ids.values, codes.values];
      // A place for each id, and after them for each code. An id nearly always has the same code as before.
      const offset = ids.levels.length;
      const counts = new Int32Array(offset + codes.levels.length);
      const partners = new Int32Array(counts.length);
      const settle = (place: number): void => {
        const [id, code] = [ids.levels[place], codes.levels[partners[place]]];
        const airport = this.airports.get(`${id} ${code}`) ?? { id, code, flights: 0 };
        this.airports.set(`${id} ${code}`, airport);
        airport.flights += counts[place];
        counts[place] = 0;
      };
      for (let row = 0; row < rows; row++) {
        const code = codeValues[row];
        const place = idValues[row] < 0 ? offset + code : idValues[row];
        if (partners[place] !== code && counts[place]) settle(place);
        partners[place] = code;
        counts[place]++;
      }
      counts.forEach((count, place) => count && settle(place));
    }
  }

  list(): AirportFlights[] {
    return [...this.airports.keys()].sort().map((key) => {
      const airport = this.airports.get(key)!;
      const legs = this.sampler.legsOf(airport.id ?? airport.code!);
      return legs ? { ...airport, legs } : airport;
    });
  }
}

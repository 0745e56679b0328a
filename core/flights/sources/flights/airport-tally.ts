import { begun, loop, type Room, type Written } from '../../../base/loops';
import type { FactorColumn, Frame } from '../../../frames/frame';
import { LegSampler } from '../../airports/legs';
import type { AirportFlights } from '../../airports/records';

type Given = [ids: Int32Array, codes: Int32Array, rows: number, idCount: number];
const countAirports = loop<[found: Written, pairs: Room, places: number, ...Given]>('countAirports');

/** Counts flights by airport, each pairing of an id and a code apart. */
export class AirportTally {
  private readonly airports = new Map<string, AirportFlights>();
  private readonly sampler = new LegSampler();

  add({ rows, columns }: Frame): void {
    this.sampler.add({ rows, columns });
    for (const end of ['Origin', 'Dest']) {
      const [ids, codes] = [columns[`${end}Id`], columns[`${end}Code`]] as FactorColumn[];
      const [places, found] = [ids.levels.length + codes.levels.length, new Int32Array(3 * rows)];
      const given: Given = [ids.values, codes.values, rows, ids.levels.length];
      const length = countAirports(begun(found), { bytes: 8 * places }, places, ...given);
      for (let at = 0; at < length; at += 3) {
        const [id, code] = [ids.levels[found[at]], codes.levels[found[at + 1]]];
        const airport = this.airports.get(`${id} ${code}`) ?? { id, code, flights: 0 };
        this.airports.set(`${id} ${code}`, airport);
        airport.flights += found[at + 2];
      }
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

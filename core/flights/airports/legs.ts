import { begun, loop, type Written } from '../../base/loops';
import { MISSING, type FactorColumn, type Frame } from '../../frames/frame';
import { catalogZone } from './catalog';
import { wallMinute } from './clock';
import type { Leg } from './records';

/** Enough to outvote one airport of the wrong zone. Where files have only ids, every airport gets so many. */
const MOST_PARTNERS = 3;

const listUnmarked = loop<[list: Written, codes: Int32Array, rows: number, marked: Uint8Array]>('listUnmarked');

/** Keeps, for each airport whose code gives no American zone, one flight each way with a few other airports. */
export class LegSampler {
  private readonly legs = new Map<string, Leg[]>();

  /** By the airport's id, or else its code. */
  legsOf(name: string): Leg[] | undefined {
    return this.legs.get(name);
  }

  add({ rows, columns }: Frame): void {
    const [days, leaves, arrives, elapsed] = ['Day', 'CRSDepTime', 'CRSArrTime', 'CRSElapsedTime'].map(
      (name) => columns[name].values,
    );
    const [origin, dest] = ['Origin', 'Dest'].map((end) => {
      const [ids, codes] = [columns[`${end}Id`], columns[`${end}Code`]] as FactorColumn[];
      const known = Uint8Array.from(codes.levels, (code) => Number(catalogZone(code)?.american === true));
      const nameAt = (row: number): string => ids.levels[ids.values[row]] ?? codes.levels[codes.values[row]];
      return { ids: ids.values, full: new Uint8Array(ids.levels.length), codes: codes.values, known, nameAt };
    });
    for (const [own, other] of [
      [origin, dest],
      [dest, origin],
    ]) {
      const inbound = own === dest ? 1 : 0;
      const { ids, full, codes, known } = own;
      const unknown = new Int32Array(rows);
      for (let at = 0, count = listUnmarked(begun(unknown), codes, rows, known); at < count; at++) {
        const row = unknown[at];
        if (ids[row] >= 0 && full[ids[row]]) continue;
        const [name, partner] = [own.nameAt(row), other.nameAt(row)];
        const legs = this.legs.get(name) ?? [];
        if (legs.length >= 2 * MOST_PARTNERS && ids[row] >= 0) full[ids[row]] = 1;
        if (legs.length >= 2 * MOST_PARTNERS || leaves[row] === MISSING || arrives[row] === MISSING) continue;
        if (partner === undefined || partner === name || !isWanted(legs, partner, inbound)) continue;
        const onClocks = wallMinute(0, arrives[row]) - wallMinute(0, leaves[row]);
        legs.push([partner, inbound, days[row], onClocks, elapsed[row] === MISSING ? null : elapsed[row]]);
        this.legs.set(name, legs);
      }
    }
  }
}

function isWanted(legs: readonly Leg[], partner: string, inbound: 0 | 1): boolean {
  let outbound = 0;
  let seen = false;
  for (const leg of legs) {
    if (leg[0] === partner && leg[1] === inbound) return false;
    seen ||= leg[0] === partner;
    outbound += 1 - leg[1];
  }
  return seen || (inbound ? legs.length - outbound : outbound) < MOST_PARTNERS;
}

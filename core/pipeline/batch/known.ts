import type { Basis } from '../../flights/features/basis';
import { ARRIVALS_KNOWN, OPERATIONS_KNOWN } from '../../flights/features/operations-known';
import type { JoinedReader } from '../../flights/tables/joined';
import type { Frame } from '../../frames/frame';
import { distinctOf } from '../../frames/numbering';

const WEATHER_FACTS = ['Cutoff', 'ReportedOrigin', 'ReportedDest'];

function reportedIn({ rows, columns }: Frame): Uint8Array {
  const [origins, dests, reported] = [columns.ReportedOrigin.values, columns.ReportedDest.values, new Uint8Array(rows)];
  for (let row = 0; row < rows; row++) reported[row] = Number(origins[row] > 0 || dests[row] > 0);
  return reported;
}

/** What the files really tell of a month's flights by their cutoffs. Nothing from after a cutoff decides it. */
export class Known {
  /** The hours at which most flights have a report. A flight without one then has a gap such as training had too. */
  private readonly covered = new Set<number>();

  /** @param byArrivals Whether actual arrivals are all that the model reads of operations. */
  constructor(
    private readonly reader: JoinedReader,
    private readonly byArrivals = false,
  ) {
    const balances = new Map<number, number>();
    for (let block = 0; block < reader.blocks; block++) {
      const facts = reader.read(WEATHER_FACTS, block);
      const { codes, distinct } = distinctOf(new Float64Array(facts.columns.Cutoff.values));
      const [sums, reported] = [new Int32Array(distinct.length), reportedIn(facts)];
      for (let row = 0; row < codes.length; row++) sums[codes[row]] += 2 * reported[row] - 1;
      distinct.forEach((hour, at) => balances.set(hour, (balances.get(hour) ?? 0) + sums[at]));
    }
    for (const [hour, balance] of balances) if (balance > 0) this.covered.add(hour);
  }

  /** For each row of a block, 1 if the data of this basis reaches its cutoff. */
  reach(basis: Basis, block: number): Uint8Array {
    if (basis === 'operations') {
      const { columns } = this.reader.read([OPERATIONS_KNOWN, ARRIVALS_KNOWN], block);
      const known = Uint8Array.from(columns[OPERATIONS_KNOWN].values);
      return this.byArrivals ? known.map((it, row) => it || columns[ARRIVALS_KNOWN].values[row]) : known;
    }
    const facts = this.reader.read(WEATHER_FACTS, block);
    const [hours, reached] = [facts.columns.Cutoff.values, reportedIn(facts)];
    if (basis === 'schedule') return reached.fill(1);
    for (let row = 0; row < reached.length; row++) reached[row] ||= Number(this.covered.has(hours[row]));
    return reached;
  }
}

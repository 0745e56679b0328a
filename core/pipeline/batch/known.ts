import type { Basis } from '../../flights/features/basis';
import { ARRIVALS_KNOWN, OPERATIONS_KNOWN } from '../../flights/features/operations-known';
import type { JoinedReader } from '../../flights/tables/joined';
import type { Frame } from '../../frames/frame';

const WEATHER_FACTS = ['Cutoff', 'ReportedOrigin', 'ReportedDest'];

const isReported = ({ columns }: Frame, row: number): boolean =>
  columns.ReportedOrigin.values[row] > 0 || columns.ReportedDest.values[row] > 0;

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
      facts.columns.Cutoff.values.forEach((hour, row) =>
        balances.set(hour, (balances.get(hour) ?? 0) + (isReported(facts, row) ? 1 : -1)),
      );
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
    const hours = facts.columns.Cutoff.values;
    return new Uint8Array(facts.rows).map((_, row) =>
      Number(basis === 'schedule' || isReported(facts, row) || this.covered.has(hours[row])),
    );
  }
}

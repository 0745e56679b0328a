import type { Evaluation, GroupPerformance } from './outputs';
import type { BatchWriter } from './ranking';
import { GroupAuc } from './statistics';
import { type Selection, factorOf } from './test-rows';

const BUSIEST_AIRPORTS = 20;

/** The whole table's levels. Each file has codes of its own, so a flight is tagged with its places in these. */
export interface GroupNames {
  carriers: string[];
  airports: string[];
}

/** Counts from 1, and leaves 0 for a missing value. */
function placesOf(levels: readonly string[], names: string[]): Int32Array {
  const places = new Map(names.map((name, at) => [name, at + 1]));
  return Int32Array.from(levels, (level) => places.get(level) ?? 0);
}

/** Adds flights to a batch, tagged with outcome and month, and with carrier and origin. Returns how many were late. */
export function addTagged(writer: BatchWriter, rows: Selection, scores: Float64Array, names: GroupNames): number {
  const { block, positions, months, late } = rows;
  const [carriers, origins] = [factorOf(block, 'Carrier'), factorOf(block, 'OriginAirportID')];
  const carrierPlaces = placesOf(carriers.levels, names.carriers);
  const originPlaces = placesOf(origins.levels, names.airports);
  const width = names.airports.length + 1;
  let count = 0;
  for (let at = 0; at < positions.length; at++) {
    const row = positions[at];
    const carrier = carriers.values[row] < 0 ? 0 : carrierPlaces[carriers.values[row]];
    const origin = origins.values[row] < 0 ? 0 : originPlaces[origins.values[row]];
    writer.add(scores[row], 2 * months[row] + late[row], carrier * width + origin);
    count += late[row];
  }
  return count;
}

function listed(groups: [string, GroupAuc][]): GroupPerformance[] {
  return groups
    .map(([group, { late, onTime, auc }]) => ({ group, rows: late + onTime, late, auc }))
    .filter(({ rows }) => rows > 0);
}

/** AUC by month, carrier and origin, from tagged flights in order of score. */
export class GroupStatistics {
  private readonly months = new Map<number, GroupAuc>();
  private readonly carriers: GroupAuc[];
  private readonly airports: GroupAuc[];

  constructor(private readonly names: GroupNames) {
    this.carriers = ['', ...names.carriers].map(() => new GroupAuc());
    this.airports = ['', ...names.airports].map(() => new GroupAuc());
  }

  /** Returns the outcome in the tags. */
  add(score: number, first: number, second: number): number {
    const late = first & 1;
    let month = this.months.get(first >> 1);
    if (!month) this.months.set(first >> 1, (month = new GroupAuc()));
    month.add(score, late);
    const carrier = ((second >>> 0) / this.airports.length) | 0;
    this.carriers[carrier].add(score, late);
    this.airports[(second >>> 0) - carrier * this.airports.length].add(score, late);
    return late;
  }

  finish(): Pick<Evaluation, 'byMonth' | 'byCarrier' | 'byAirport'> {
    const busiestFirst = (names: string[], groups: GroupAuc[]): GroupPerformance[] =>
      listed(names.map((name, at) => [name, groups[at + 1]])).sort(
        (a, b) => b.rows - a.rows || (a.group < b.group ? -1 : 1),
      );
    const nameOf = (month: number): string => `${Math.floor(month / 12)}-${String((month % 12) + 1).padStart(2, '0')}`;
    return {
      byMonth: listed([...this.months].sort(([a], [b]) => a - b).map(([month, group]) => [nameOf(month), group])),
      byCarrier: busiestFirst(this.names.carriers, this.carriers),
      byAirport: busiestFirst(this.names.airports, this.airports).slice(0, BUSIEST_AIRPORTS),
    };
  }
}

import { monthOf, monthsBetween, partsOf, type Period } from '../../base/calendar';
import { changed, filled, loop, type Written } from '../../base/loops';
import type { FactorColumn } from '../../frames/frame';
import type { Evaluation, GroupPerformance } from './outputs';
import type { BatchWriter } from './ranking';
import { type Selection, factorOf } from './test-rows';

const BUSIEST_AIRPORTS = 20;

/** The whole table's levels. Each file has codes of its own, so a flight is tagged with its places in these. */
export interface GroupNames {
  carriers: string[];
  airports: string[];
}

type Tags = [codes: Int32Array, tags: Int32Array];
type Rows = [list: Int32Array, rows: number, scores: Float64Array, months: Int32Array, outcomes: Int32Array];
const tagRows = loop<[records: Written, ...Rows, ...Tags, ...Tags]>('tagRows');

/** A factor's codes, and by code plus one their places in `names` times `unit`. Places count from 1, leaving 0 for none. */
function tagsOf({ values, levels }: FactorColumn, names: string[], unit: number): Tags {
  const places = new Map(names.map((name, at) => [name, at + 1]));
  return [values, Int32Array.from([0, ...levels.map((level) => unit * (places.get(level) ?? 0))])];
}

/** Adds flights to a batch, tagged with outcome and month, and with carrier and origin. Returns how many were late. */
export function addTagged(writer: BatchWriter, rows: Selection, scores: Float64Array, names: GroupNames): number {
  const { block, positions, months, late } = rows;
  const carriers = tagsOf(factorOf(block, 'Carrier'), names.carriers, names.airports.length + 1);
  const origins = tagsOf(factorOf(block, 'OriginAirportID'), names.airports, 1);
  const records = new Float64Array(2 * positions.length);
  const count = tagRows(filled(records), positions, positions.length, scores, months, late, ...carriers, ...origins);
  writer.addAll(records);
  return count;
}

/** The kernel keeps so many numbers for each group. */
const FIELDS = 6;

type Groups = [months: Written, carriers: Written, airports: Written];
const addByGroup =
  loop<[...Groups, records: Float64Array, rows: number, firstMonth: number, width: number]>('addByGroup');

/** The groups that have a name and some flights. */
function listed(names: (string | undefined)[], fields: Float64Array): GroupPerformance[] {
  return names.flatMap((group, at) => {
    const [late, onTime, wins] = fields.subarray(FIELDS * at);
    const auc = late && onTime ? wins / (late * onTime) : null;
    return group !== undefined && late + onTime ? [{ group, rows: late + onTime, late, auc }] : [];
  });
}

const busiestFirst = (groups: GroupPerformance[]): GroupPerformance[] =>
  groups.sort((a, b) => b.rows - a.rows || (a.group < b.group ? -1 : 1));

/** The exact AUC by month, carrier and origin, from tagged flights in order of score. */
export class GroupStatistics {
  private readonly firstMonth: number;
  private readonly names: (string | undefined)[][];
  private readonly fields: Float64Array[];

  /** @param period No flight is dated outside it. */
  constructor({ carriers, airports }: GroupNames, period: Period) {
    const { year, month } = partsOf(period.from);
    this.firstMonth = 12 * year + month - 1;
    const months = monthsBetween(monthOf(period.from), monthOf(period.to));
    this.names = [months, [undefined, ...carriers], [undefined, ...airports]];
    this.fields = this.names.map(({ length }) => new Float64Array(FIELDS * length));
  }

  add(records: Float64Array): void {
    const groups = this.fields.map(changed) as Groups;
    addByGroup(...groups, records, records.length / 2, this.firstMonth, this.names[2].length);
  }

  finish(): Pick<Evaluation, 'byMonth' | 'byCarrier' | 'byAirport'> {
    const [byMonth, carriers, airports] = this.names.map((names, at) => listed(names, this.fields[at]));
    return { byMonth, byCarrier: busiestFirst(carriers), byAirport: busiestFirst(airports).slice(0, BUSIEST_AIRPORTS) };
  }
}

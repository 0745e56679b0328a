import { InputError } from '../../base/errors';
import { formatCount } from '../../base/wording';
import { isFormula } from './cells/formulas';
import type { Batch, Reject } from './table/records-reader';

export const REJECTS_FILE = 'rejects.csv';
/** So many lines may be unreadable in a file of any size, as long as they are no more than half of it. */
const ALWAYS_ALLOWED = 5;
/** A file with this many, and more of them than readable ones, isn't read to its end. */
const HOPELESS = 50_000;
const TEXT_SHOWN = 500;

/** How many of something a file had, and the first. */
export interface Faults {
  count: number;
  first?: Omit<Reject, 'text'>;
  /** Those of them that don't count against the file. */
  excused?: number;
}

/** What became of a file's lines. */
export interface Tally {
  rows: number;
  rejects: Faults;
  /** Readings that made no sense, in reports that were kept. */
  doubts: Faults;
}

export const emptyTally = (): Tally => ({ rows: 0, rejects: { count: 0 }, doubts: { count: 0 } });

/** Counts a batch in, and gives up on a file that is clearly hopeless. */
export function addBatch(tally: Tally, batch: Batch, file: string, share: number): void {
  tally.rows += batch.frame.rows;
  // The first that counts against the file says more than any that is excused.
  const allExcused = tally.rejects.count === (tally.rejects.excused ?? 0);
  const blamed = allExcused ? batch.rejects.find((reject) => !reject.excused) : undefined;
  if (blamed) tally.rejects.first = { line: blamed.line, reason: blamed.reason };
  for (const kind of ['rejects', 'doubts'] as const) {
    const [first] = batch[kind];
    tally[kind].count += batch[kind].length;
    if (first) tally[kind].first ??= { line: first.line, reason: first.reason };
  }
  const excused = batch.rejects.filter((reject) => reject.excused).length;
  if (excused) tally.rejects.excused = (tally.rejects.excused ?? 0) + excused;
  if (tally.rejects.count - (tally.rejects.excused ?? 0) > Math.max(HOPELESS, tally.rows) && share < 0.5)
    checkRejects(file, tally, share);
}

/**
 * Refuses a file with more than that share of its lines unreadable.
 * @param list Where the user finds those lines.
 */
export function checkRejects(
  file: string,
  { rows, rejects: { count, first, excused = 0 } }: Tally,
  share: number,
  list?: string,
): void {
  // A file that is mostly such gaps has lost its schedule some other way.
  if (count - Math.min(excused, rows) <= Math.max(share * (rows + count), share ? Math.min(ALWAYS_ALLOWED, rows) : 0))
    return;
  const [bad, all] = [count, count + rows].map(formatCount);
  throw new InputError(
    `${bad} of ${all} lines are unreadable, and max-rejected allows ${Number((100 * share).toPrecision(4))}%. ` +
      `The first is line ${first?.line}: ${first?.reason}.`,
    `Mend the file, or raise max-rejected.${list ? ` The lines are listed in ${list}.` : ''}`,
    { file },
  );
}

/** A cell of CSV on one line, which no spreadsheet takes for a formula. */
export function csvCell(text: string): string {
  const safe = (isFormula(text) ? "'" : '') + text.replace(/(?!\t)\p{Cc}/gu, ' ');
  return /[",]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Lines of the rejects file, without its first column, which is the name that the file has in this run. */
export const rejectLines = (rejects: readonly Reject[]): string =>
  rejects
    .map(({ line, reason, text }) => `${line},${csvCell(reason)},${csvCell(text.slice(0, TEXT_SHOWN))}\n`)
    .join('');

import type { Job } from '../../engine/threads/job';
import { withDatabase } from '../../frames/database';
import { rowsOf } from '../../frames/rows';
import { sqlPath, sqlText } from '../../frames/sql';
import type { DayFacts } from './day-facts';
import type { OutputFormat } from './output-file';
import type { ScoredMonth } from './score-month';

export interface MergeInput {
  months: (Pick<ScoredMonth, 'first' | 'last'> & { path: string })[];
  /** The output's columns, as SQL. */
  columns: string[];
  format: OutputFormat;
  threads: number;
  spill: string;
  out: string;
}

const FORMATS: Record<OutputFormat, string> = {
  csv: 'FORMAT csv, HEADER, COMPRESSION none',
  'csv.gz': 'FORMAT csv, HEADER, COMPRESSION gzip',
  parquet: 'FORMAT parquet',
};

const compare = (a: [number, number], b: [number, number]): number => a[0] - b[0] || a[1] - b[1];

const tableOf = (paths: string[]): string => `read_parquet([${paths.map(sqlPath)}], hive_partitioning = false)`;

/** Writes the months as one file in the input's order. Only months that the files interleave need sorting, which spills. */
export function mergeMonths({ months, columns, format, threads, spill, out }: MergeInput, job: Job): Promise<void> {
  const ordered = months.toSorted((a, b) => compare(a.first, b.first));
  const interleaved = ordered.some((month, at) => at > 0 && compare(ordered[at - 1].last, month.first) > 0);
  // Cast here, each distinct value of a block becomes text once, where the CSV writer would do so for each row.
  const written = format === 'parquet' ? '*' : 'COLUMNS(*)::VARCHAR';
  const sql = `
    SET threads = ${threads};
    COPY (
      SELECT ${written} FROM (
        SELECT ${columns} FROM ${tableOf(ordered.map(({ path }) => path))} AS scored
        ${interleaved ? 'ORDER BY scored.Source, scored.Line' : ''}
      )
    ) TO ${sqlText(out)} (${FORMATS[format]}, USE_TMP_FILE false)`;
  return withDatabase({ ...job, memoryBytes: threads * job.memoryBytes }, (database) => database.run(sql), spill);
}

/** @param counts The columns of DayFacts, as SQL. */
export async function countByDay(
  { paths, counts }: { paths: string[]; counts: string[] },
  job: Job,
): Promise<DayFacts[]> {
  const sql = `SELECT ${counts} FROM ${tableOf(paths)} GROUP BY Day ORDER BY Day`;
  return rowsOf(await withDatabase(job, (database) => database.query(sql))) as DayFacts[];
}

import type { Job } from '../../engine/threads/job';
import { withDatabase } from '../../frames/database';
import { sqlName, sqlPath, sqlText } from '../../frames/sql';
import type { OutputFormat } from './output-file';
import type { ScoredMonth } from './score-month';

export interface MergeInput {
  months: (Pick<ScoredMonth, 'first' | 'last'> & { path: string })[];
  /** Text columns to write as integers. */
  numbered: string[];
  format: OutputFormat;
  spill: string;
  out: string;
}

const FORMATS: Record<OutputFormat, string> = {
  csv: 'FORMAT csv, HEADER, COMPRESSION none',
  'csv.gz': 'FORMAT csv, HEADER, COMPRESSION gzip',
  parquet: 'FORMAT parquet',
};

const compare = (a: [number, number], b: [number, number]): number => a[0] - b[0] || a[1] - b[1];

/** Writes the months as one file in the input's order. Only months that the files interleave need sorting, which spills. */
export function mergeMonths({ months, numbered, format, spill, out }: MergeInput, job: Job): Promise<void> {
  const ordered = months.toSorted((a, b) => compare(a.first, b.first));
  const interleaved = ordered.some((month, at) => at > 0 && compare(ordered[at - 1].last, month.first) > 0);
  const casts = numbered.map(sqlName).map((name) => `${name}::INTEGER AS ${name}`);
  const sql = `
    COPY (
      SELECT * EXCLUDE (_Source, _Line) ${casts.length ? `REPLACE (${casts})` : ''}
      FROM read_parquet([${ordered.map(({ path }) => sqlPath(path))}], hive_partitioning = false)
      ${interleaved ? 'ORDER BY _Source, _Line' : ''}
    ) TO ${sqlText(out)} (${FORMATS[format]}, USE_TMP_FILE false)`;
  return withDatabase(job, (database) => database.run(sql), spill);
}

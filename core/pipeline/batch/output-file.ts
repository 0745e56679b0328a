import { existsSync, statSync, type Stats } from 'node:fs';
import { extname } from 'node:path';
import { InputError } from '../../base/errors';
import { isUrl } from '../../engine/store/pattern';

export type OutputFormat = 'csv' | 'csv.gz' | 'parquet';

const statsOf = (path: string): Stats | undefined => (existsSync(path) ? statSync(path) : undefined);

/** The format that a file's ending asks for. With none, as for a pipe, it is CSV. */
export function formatOf(out: string): OutputFormat {
  const remedy = 'Give --out a local file that ends in .csv, .csv.gz or .parquet.';
  if (isUrl(out)) throw new InputError("Scores can't be written to a URL.", remedy, { file: out });
  if (statsOf(out)?.isDirectory()) throw new InputError('This is a folder.', remedy, { file: out });
  const ending = extname(out) ? /\.(csv|csv\.gz|parquet)$/i.exec(out)?.[1] : 'csv';
  if (!ending) throw new InputError("The file's ending names no format.", remedy, { file: out });
  return ending.toLowerCase() as OutputFormat;
}

function identityOf(path: string): string | undefined {
  const stats = statsOf(path);
  return stats && `${stats.dev}:${stats.ino}`;
}

export function refuseOverwriting(out: string, inputs: readonly (string | undefined)[]): void {
  const target = identityOf(out);
  if (target && inputs.some((path) => path !== undefined && identityOf(path) === target)) {
    throw new InputError('This is one of the input files.', 'Give --out another name.', { file: out });
  }
}

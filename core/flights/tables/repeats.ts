import type { Job } from '../../engine/threads/job';
import type { Frame } from '../../frames/frame';
import { pickColumns } from '../../frames/rows';
import { sqlName } from '../../frames/sql';

/**
 * The positions, in order, of the rows to keep where a key is in several files: those of the file that has most of
 * them, or of the last on a tie. The column `Piece` numbers the files in order of path.
 * @param finer A column that tells rows of one key apart, but only where all of them have it.
 */
export async function withoutRepeats(
  frame: Frame,
  key: readonly string[],
  job: Job,
  finer?: string,
): Promise<Int32Array> {
  const names = [...key.map(sqlName), ...(finer ? ['Finer'] : [])];
  const told =
    finer &&
    `, CASE WHEN bool_and(${sqlName(finer)} IS NOT NULL) OVER (PARTITION BY ${key.map(sqlName)}) THEN ${sqlName(finer)} END AS Finer`;
  const { withDatabase } = await import('../../frames/database');
  const kept = await withDatabase(job, async (database) => {
    await database.load('loaded', pickColumns(frame, [...key, ...(finer ? [finer] : []), 'Piece']));
    return database.query(`
    WITH records AS (SELECT *, rowid AS position ${told ?? ''} FROM loaded),
    counts AS (SELECT ${names}, Piece, count(*) AS records FROM records GROUP BY ALL),
    winners AS (SELECT ${names}, max((records << 32) + Piece) & 4294967295 AS Piece FROM counts GROUP BY ALL)
    SELECT position
    FROM records JOIN winners
      ON records.Piece = winners.Piece
      AND ${names.map((name) => `records.${name} IS NOT DISTINCT FROM winners.${name}`).join(' AND ')}`);
  });
  return (kept.columns.position.values as Int32Array).sort();
}

/** How many rows each piece has. */
export function rowsByPiece(frame: Frame, pieces: number): number[] {
  const counts = new Array<number>(pieces).fill(0);
  const { values } = frame.columns.Piece;
  for (let row = 0; row < values.length; row++) counts[values[row]]++;
  return counts;
}

import type { Job } from '../../engine/threads/job';
import { withDatabase } from '../../frames/database';
import type { Frame } from '../../frames/frame';
import { pickColumns } from '../../frames/rows';
import { sqlName } from '../../frames/sql';

/**
 * The positions, in order, of the rows to keep where a key is in several files: those of the file that has most of
 * them, or of the last on a tie. The column `Piece` numbers the files in order of path.
 */
export async function withoutRepeats(frame: Frame, key: readonly string[], job: Job): Promise<Int32Array> {
  const names = key.map(sqlName);
  const kept = await withDatabase(job, async (database) => {
    await database.load('records', pickColumns(frame, [...key, 'Piece']));
    return database.query(`
    WITH counts AS (SELECT ${names}, Piece, count(*) AS records FROM records GROUP BY ALL),
    winners AS (SELECT ${names}, max((records << 32) + Piece) & 4294967295 AS Piece FROM counts GROUP BY ALL)
    SELECT records.rowid AS position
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

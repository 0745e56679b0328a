import { rmSync } from 'node:fs';
import { Database } from 'node-sqlite3-wasm';

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/**
 * Replaces the rows of one SQLite file with those of another, in the tables and columns that both have.
 * No other process may have either open.
 */
export function copyRows(from: string, to: string): void {
  // The library's lock is a folder, which a kill leaves behind.
  for (const file of [from, to]) rmSync(`${file}.lock`, { recursive: true, force: true });
  const database = new Database(to, { fileMustExist: true });
  const names = (sql: string, ...values: string[]): string[] =>
    database.all(sql, values).map(({ name }) => name as string);
  try {
    // Without shared memory, a write-ahead log can be read only under this mode.
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    database.run('ATTACH ? AS old', from);
    database.exec('BEGIN');
    // Triggers fill the search indexes, which are not of this type, and `table_info` leaves out computed columns.
    for (const table of names(
      "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*'",
    )) {
      const shared =
        "SELECT name FROM pragma_table_info(?, 'main') INTERSECT SELECT name FROM pragma_table_info(?, 'old')";
      const columns = names(shared, table, table).map(quoted).join(', ');
      if (!columns) continue;
      database.exec(`DELETE FROM main.${quoted(table)}`);
      database.exec(`INSERT INTO main.${quoted(table)} (${columns}) SELECT ${columns} FROM old.${quoted(table)}`);
    }
    database.exec('COMMIT');
  } finally {
    database.close();
  }
}

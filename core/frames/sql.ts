import { globFor } from './path-links';

/** Text as an SQL string literal. */
export const sqlText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** Text as an SQL identifier. */
export const sqlName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** A path to read, as a literal for a `Database` of this thread. DuckDB's readers would take the bare path for a glob. */
export const sqlPath = (path: string): string => sqlText(globFor(path));

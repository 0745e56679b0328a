import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { sqlName, sqlText } from '../../../core/frames/sql';
import type { Input } from '../../../core/model/scoring/model-file';
import { describeWith, program } from '../../support/outside';
import { POSTGRES, startPostgres } from '../../support/postgres';

/** A row of a CSV file. Empty text is missing. */
export type TextRow = Record<string, string>;
export type Scores = (number | null)[];
/** Runs `setup`, and then gives each query's one column. */
export type Engine = (setup: string, queries: string[]) => Promise<Scores[]>;

/** The ways in which people load a CSV file: what type a column gets, and what an empty cell becomes. */
export const LOADINGS = {
  'as text, with empty text': { number: 'TEXT', whole: 'TEXT', empty: "''" },
  'with integer ids': { number: 'DOUBLE PRECISION', whole: 'INTEGER', empty: 'NULL' },
  'with floating-point ids': { number: 'REAL', whole: 'DOUBLE PRECISION', empty: 'NULL' },
};

export function tableOf(
  inputs: Input[],
  rows: TextRow[],
  loading: (typeof LOADINGS)[keyof typeof LOADINGS],
  table = 'flights',
) {
  const typeOf = ({ name, type }: Input) =>
    type === 'number' ? loading.number : rows.every((row) => /^\d*$/.test(row[name])) ? loading.whole : 'TEXT';
  const columns = inputs.map((input) => `, ${sqlName(input.name)} ${typeOf(input)}`).join('');
  const values = rows.map(
    (row, id) => `(${[id, ...inputs.map(({ name }) => (row[name] ? sqlText(row[name]) : loading.empty))].join(', ')})`,
  );
  return `DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} (id INTEGER${columns}); INSERT INTO ${table} VALUES ${values.join(',\n')};\n`;
}

/** The exported query, with only its scores kept. */
export const scoresOf = (sql: string) =>
  `SELECT "ArrDel15_Pred" FROM (${sql.replace(/;\s*$/, '')}) AS result ORDER BY id;`;

/** For a command-line client that prints a line a row, and nothing for NULL. */
function clientEngine(run: (script: string) => string): Engine {
  return async (setup, queries) => {
    const output = run(setup + queries.map((query) => `${query}\nSELECT 'end';\n`).join(''));
    const linesOf = (text: string) => text.split('\n').slice(0, -1);
    return output
      .split('end\n')
      .slice(0, -1)
      .map((text) => linesOf(text).map((line) => (line ? Number(line) : null)));
  };
}

const SQLITE = program('sqlite3');
const sqlite = clientEngine((input) =>
  execFileSync(SQLITE!, ['-bail', '-batch', '-list', '-noheader'], { input, encoding: 'utf8' }),
);

const duckdb: Engine = async (setup, queries) => {
  const instance = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    await connection.run(setup);
    const results: Scores[] = [];
    for (const query of queries) results.push((await connection.runAndReadAll(query)).getColumnsJS()[0] as Scores);
    return results;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
};

export function describeEachEngine(define: (engine: Engine) => void) {
  describe('DuckDB', () => define(duckdb));
  describeWith('sqlite3', SQLITE)('SQLite', () => define(sqlite));
  describeWith('PostgreSQL', POSTGRES)('PostgreSQL', () => {
    let server: Awaited<ReturnType<typeof startPostgres>>;
    beforeAll(async () => void (server = await startPostgres()));
    afterAll(() => server.stop());
    define(clientEngine((script) => server.run(`SET client_min_messages = warning;\n${script}`)));
  });
}

export function onnxScores(files: string[], rows: TextRow[]) {
  const input = JSON.stringify({ files, rows });
  // Optimising the runtime's WebAssembly would take longer than running it.
  return JSON.parse(
    execFileSync(process.execPath, ['--liftoff-only', join(__dirname, 'run-onnx.mjs')], { input, encoding: 'utf8' }),
  ) as Scores[];
}

/** The rows, at most three, on which two lists of scores differ by over 1e-5, or on which only one has a score. */
export function differences(found: Scores, wanted: Scores, rows: TextRow[]) {
  expect(found).toHaveLength(wanted.length);
  const agree = (a: number | null, b: number | null) => (a === null || b === null ? a === b : Math.abs(a - b) <= 1e-5);
  return wanted
    .flatMap((score, at) => (agree(found[at], score) ? [] : [{ row: rows[at], found: found[at], wanted: score }]))
    .slice(0, 3);
}

import type { Job } from '../../engine/threads/job';
import { BLOCK_ROWS, FrameReader } from '../../frames/file';
import type { FactorColumn, Frame } from '../../frames/frame';
import { writeParquet } from '../../frames/parquet/file';
import { Levels, frameOf, sliceRows } from '../../frames/rows';
import { sqlText } from '../../frames/sql';
import { asType } from './carried';
import { storedTypes, type Exchange } from './exchange';
import { carriedAs } from './flights';
import { JoinedReader } from './joined';
import type { JoinedFiles } from './months';

export interface ExportInput {
  slices: { files: JoinedFiles<string>; from: number; to: number }[];
  exchange: Exchange;
  out: string;
}

/** A frame without rows whose factors have the levels of all the slices. */
function shapeOf({ slices, exchange }: ExportInput): Frame {
  const shape = frameOf(storedTypes(exchange), []);
  const factors = Object.keys(shape.columns).filter((name) => shape.columns[name].type === 'factor');
  for (const { files } of slices) {
    const reader = new FrameReader(files.origin);
    const stored = factors.map((name) => (carriedAs(name) in reader.types ? carriedAs(name) : name));
    const { columns } = reader.read(stored, 0, 0);
    reader.close();
    for (const [at, name] of factors.entries()) {
      const column = shape.columns[name] as FactorColumn;
      column.levels = [...new Set([...column.levels, ...(columns[stored[at]] as FactorColumn).levels])].sort();
    }
  }
  return shape;
}

function inShape({ rows, columns }: Frame, shape: Frame): Frame {
  for (const [name, column] of Object.entries(columns)) {
    const wanted = shape.columns[name];
    if (column.type !== 'factor') continue;
    if (wanted.type !== 'factor') {
      columns[name] = asType(column, wanted.type);
      continue;
    }
    const levels = new Levels();
    wanted.levels.forEach((level) => levels.codeOf(level));
    columns[name] = { ...wanted, values: levels.recode(column.values, column.levels) };
  }
  return { rows, columns };
}

function* blocksOf(slices: ExportInput['slices'], shape: Frame, job: Job): Generator<Frame> {
  for (const { files, from, to } of slices) {
    const reader = new JoinedReader(files);
    try {
      for (let block = Math.floor(from / BLOCK_ROWS); block * BLOCK_ROWS < to; block++) {
        job.check();
        const start = block * BLOCK_ROWS;
        const frame = reader.read(Object.keys(shape.columns), block);
        yield inShape(sliceRows(frame, Math.max(0, from - start), to - start), shape);
      }
    } finally {
      reader.close();
    }
  }
}

/** Streams one file of the joined table, however many months it spans. */
export async function writePartition(input: ExportInput, job: Job): Promise<void> {
  const { slices, exchange, out } = input;
  const shape = shapeOf(input);
  const blocks = blocksOf(slices, shape, job);
  if (exchange.format === 'parquet') return writeParquet(out, storedTypes(exchange), blocks);
  const { withDatabase } = await import('../../frames/database');
  await withDatabase(job, (database) =>
    database.run(`COPY (FROM ${database.feed(shape, blocks)}) TO ${sqlText(out)} (FORMAT csv, HEADER)`),
  );
}

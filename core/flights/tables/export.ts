import type { Job } from '../../engine/threads/job';
import { withDatabase } from '../../frames/database';
import { BLOCK_ROWS, FrameReader } from '../../frames/file';
import type { FactorColumn, Frame } from '../../frames/frame';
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

const FORMATS: Record<Exchange['format'], string> = {
  csv: 'FORMAT csv, HEADER',
  // The columns' dictionaries leave a codec only a tenth to save, and nobody looks up single values here.
  parquet: 'FORMAT parquet, COMPRESSION uncompressed, WRITE_BLOOM_FILTER false',
};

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

function* blocksOf(slices: ExportInput['slices'], shape: Frame): Generator<Frame> {
  for (const { files, from, to } of slices) {
    const reader = new JoinedReader(files);
    try {
      for (let block = Math.floor(from / BLOCK_ROWS); block * BLOCK_ROWS < to; block++) {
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
export function writePartition(input: ExportInput, job: Job): Promise<void> {
  const shape = shapeOf(input);
  return withDatabase(job, (database) => {
    const joined = database.feed(shape, blocksOf(input.slices, shape));
    return database.run(`COPY (FROM ${joined}) TO ${sqlText(input.out)} (${FORMATS[input.exchange.format]})`);
  });
}

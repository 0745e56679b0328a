// Runs in a thread. Which rows train and what their log-odds are is decided here, so that Python repeats none of it.
import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { FrameWriter, readBlocks } from '../../frames/file';
import type { ColumnType, FactorColumn, Frame } from '../../frames/frame';
import { pickColumns, takeRows } from '../../frames/rows';
import { logOddsOf } from '../predictor/predict';
import { outcomeIn } from '../scoring/fits';
import type { FittedModel } from '../scoring/model-file';
import { allInputsOf } from '../scoring/records';
import { type Sides, TRAIN, columnsOfSplit, daysOfRows, sidesOf } from '../split/sides';
import { HeldOutRecords, type Era } from '../track-records/held-out';

/** What the file has beside the model's inputs. No joined column can have these names. */
export const FACTS = ['(outcome)', '(start)', '(day)'];

export interface RowsTask {
  paths: string[];
  split: Sides;
  base: FittedModel;
  eras?: Era[];
  out: string;
}

/** Some training rows, and the sum of their log-odds by the logistic fit. */
export interface Tally {
  rows: number;
  logOdds: number;
}

export interface WrittenRows extends Tally {
  /** Those that have rows, in order. */
  days: Day[];
  /** For each text input, by level. */
  levels: Map<string, Map<string, Tally>>;
}

function tallyLevels(into: Map<string, Tally>, { values, levels }: FactorColumn, logOdds: Float32Array): void {
  const tallies = levels.map((level) => into.get(level) ?? { rows: 0, logOdds: 0 });
  for (let row = 0; row < values.length; row++) {
    if (values[row] < 0) continue;
    tallies[values[row]].rows++;
    tallies[values[row]].logOdds += logOdds[row];
  }
  tallies.forEach((tally, at) => tally.rows && into.set(levels[at], tally));
}

/** The block's training rows that have an outcome and a score, which are those of the logistic fit. */
function trainingRowsOf(block: Frame, { split, base }: RowsTask): Frame | undefined {
  const sides = sidesOf(block, split);
  if (!sides.includes(TRAIN)) return undefined;
  const outcome = block.columns[outcomeIn(base).column];
  const { logOdds } = logOddsOf(base, block);
  const positions = new Int32Array(block.rows);
  let count = 0;
  for (let row = 0; row < block.rows; row++) {
    if (sides[row] === TRAIN && outcome.values[row] >= 0 && Number.isFinite(logOdds[row])) positions[count++] = row;
  }
  const { columns } = pickColumns(
    block,
    allInputsOf(base).map(({ name }) => name),
  );
  columns[FACTS[0]] = outcome;
  columns[FACTS[1]] = { type: 'number', values: new Float32Array(logOdds) };
  columns[FACTS[2]] = { type: 'integer', values: daysOfRows(block) };
  return count ? takeRows({ rows: block.rows, columns }, positions.subarray(0, count)) : undefined;
}

export function writeRows(task: RowsTask, job: Job): WrittenRows {
  const { paths, split, base, out } = task;
  const names = [
    ...new Set([outcomeIn(base).column, ...columnsOfSplit(split), ...base.inputs.map(({ name }) => name)]),
  ];
  const levels = new Map(
    base.inputs.flatMap(({ name, type }) => (type === 'text' ? [[name, new Map()] as const] : [])),
  );
  const [days, records] = [new Set<Day>(), new HeldOutRecords(task.eras)];
  let [writer, logOdds]: [FrameWriter | undefined, number] = [undefined, 0];
  for (const path of paths) {
    for (const block of readBlocks(path, names)) {
      job.check();
      const frame = trainingRowsOf(records.addTo(block), task);
      if (!frame) continue;
      const types = Object.entries(frame.columns).map(([name, { type }]): [string, ColumnType] => [name, type]);
      (writer ??= new FrameWriter(out, Object.fromEntries(types))).write(frame);
      const starts = frame.columns[FACTS[1]].values as Float32Array;
      for (const [name, tallies] of levels) tallyLevels(tallies, frame.columns[name] as FactorColumn, starts);
      for (const day of frame.columns[FACTS[2]].values) days.add(day);
      for (const start of starts) logOdds += start;
    }
  }
  writer?.close();
  return { rows: writer?.rows ?? 0, logOdds, days: [...days].sort((a, b) => a - b), levels };
}

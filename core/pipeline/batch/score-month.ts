import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { needsNoDepartures } from '../../flights/features/basis';
import { asType } from '../../flights/tables/carried';
import { readMonth, type MonthInput } from '../../flights/tables/flights';
import { JoinedReader } from '../../flights/tables/joined';
import type { JoinedFiles } from '../../flights/tables/months';
import type { StoredWeek } from '../../flights/week/stored-week';
import { BLOCK_ROWS } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { gather } from '../../frames/gather';
import { writeParquet } from '../../frames/parquet/file';
import { sliceRows, typesOf } from '../../frames/rows';
import type { RankTask } from '../../model/evaluation/statistics';
import { AIRPORT_COLUMNS, renamed } from '../../model/predictor/naming';
import { predictorOf } from '../../model/predictor/predictor-of';
import { basesOf, wholeFormulaOf } from '../../model/scoring/fits';
import type { FittedModel, Input } from '../../model/scoring/model-file';
import { AccuracyTally } from './accuracy';
import { addCounts, predictByBasis } from './best-fit';
import { factColumns, inputColumn } from './day-facts';
import { Known } from './known';
import { TRAIT_INPUTS, minutesColumns } from './minutes';
import { PartialDays } from './partial-days';

export interface MonthScoring {
  model: FittedModel;
  /** Stands in for the rest of a partial day. */
  week?: StoredWeek;
  month: MonthInput;
  /** For each piece, its file's place in the input. */
  sources: number[];
  /** For each of the month's airports: the model's name for it, and the name that a person knows. */
  names: { level: string; code: string }[];
  joined: JoinedFiles<string>;
  /** The hour of the last weather report. */
  lastHour: number;
  /** The month's blocks that are to be scored, up to but not with `to`. */
  blocks: { from: number; to: number };
  out: string;
}

export interface ScoredMonth {
  /** The days for which the usual week stood in. */
  filled: Day[];
  /** By term, the flights with a level that training never saw. */
  unseen: Record<string, number>;
  judged: RankTask;
  /** The flights with an outcome that aren't judged, since the model trained on their days. */
  trainedOn: number;
  /** The airports of the flights whose cutoff is well before the last weather report, as positions in the month's. */
  served: number[];
  /** The first and last flights' places in the input, as file and line. */
  first: [number, number];
  last: [number, number];
}

/** A frame's numbers have 32 bits, so a score travels as two of them. */
function inTwoParts(scores: Float64Array): Frame['columns'] {
  const [high, low] = [new Float32Array(scores), new Float32Array(scores.length)];
  for (let row = 0; row < scores.length; row++) low[row] = scores[row] - high[row];
  return { ScoreHigh: { type: 'number', values: high }, ScoreLow: { type: 'number', values: low } };
}

/** Files of reports that end at a local midnight end this far apart. */
const LAST_REPORTS_HOURS = 24;

/** A block's inputs: as the output shows them, and in the types that the model has for them. */
function readInputs(
  reader: JoinedReader,
  block: number,
  { inputs }: { inputs: readonly Pick<Input, 'name' | 'type'>[] },
  airports: string[],
): { shown: Frame['columns']; typed: Frame } {
  const { rows, columns } = reader.read(
    inputs.map(({ name }) => name),
    block,
  );
  const [shown, typed]: Frame['columns'][] = [{}, {}];
  for (const { name, type } of inputs) {
    const column = AIRPORT_COLUMNS.includes(name) ? renamed(columns[name], airports) : columns[name];
    shown[inputColumn(name)] = column;
    typed[name] = asType(column, type === 'text' ? 'factor' : 'number');
  }
  return { shown, typed: { rows, columns: typed } };
}

/** Marks the airports of the flights whose cutoff is by that hour. */
function markServed(served: Uint8Array, { columns }: Frame, cutoffs: ArrayLike<number>, hour: number): void {
  const [origins, dests] = [columns.Origin.values, columns.Dest.values];
  for (let row = 0; row < cutoffs.length; row++)
    if (cutoffs[row] <= hour) served[origins[row]] = served[dests[row]] = 1;
}

/** Writes some of a month's flights as the Parquet file that `merge.ts` reads. */
export async function scoreMonth(input: MonthScoring, job: Job): Promise<ScoredMonth> {
  const {
    names,
    model,
    sources,
    blocks: { from, to },
  } = input;
  // The joins left out these very repeats, so the rows are theirs one for one.
  const { flights } = await readMonth(input.month, ['Line', 'FlightNumber'], job);
  const { Piece, Line } = flights.columns;
  // From here on, a flight's piece is its file's place in the input.
  gather(Int32Array.from(sources), Piece.values as Int32Array, -1, Piece.values as Int32Array);

  // The output has the same columns whichever fits answer.
  const predictor = predictorOf(wholeFormulaOf(model));
  const partial = input.week && (await PartialDays.of(flights, names, input.week, predictor.inputs, job));
  const fits = basesOf(model).map((basis) => predictorOf(model, basis));
  const [levels, codes] = [names.map(({ level }) => level), names.map(({ code }) => code)];
  const unseen: Record<string, number> = {};
  const served = new Uint8Array(names.length);
  const accuracy = new AccuracyTally(input.out, flights.rows, model.trainedOn);
  const reader = new JoinedReader(input.joined);

  function scoreBlock(block: number, known?: Known): Frame {
    job.check();
    const { shown, typed } = readInputs(reader, block, predictor, levels);
    // The two share their numbers.
    partial?.fill(typed, reader, block);
    const { columns: facts } = reader.read([predictor.outcome.column, ...factColumns(predictor)], block);
    const chosen = known && predictByBasis(fits, typed, (basis) => known.reach(basis, block));
    const prediction = chosen ?? predictor.predict(typed);
    addCounts(unseen, prediction.unseen);

    const own = sliceRows(flights, block * BLOCK_ROWS, (block + 1) * BLOCK_ROWS);
    const { Origin, Dest, CRSDepTime, Piece: Source, ...identity } = own.columns;
    accuracy.add(prediction.scores, facts[predictor.outcome.column].values, identity.Day.values);
    markServed(served, own, facts.Cutoff.values, input.lastHour - LAST_REPORTS_HOURS);
    const named = {
      Source,
      Origin: renamed(Origin, codes),
      Dest: renamed(Dest, codes),
      ScheduledDeparture: CRSDepTime,
    };
    const scores = { ...(chosen && { Basis: chosen.basis }), ...inTwoParts(prediction.scores) };
    if (model.minutes) {
      const traits = readInputs(reader, block, { inputs: TRAIT_INPUTS }, levels).typed;
      // The model's own inputs may have been filled in for a partial day.
      Object.assign(traits.columns, typed.columns);
      Object.assign(scores, minutesColumns(model.minutes, traits, prediction.scores, chosen?.basis));
    }
    return { rows: typed.rows, columns: { ...identity, ...named, ...shown, ...facts, ...scores } };
  }

  try {
    const byArrivals = predictor.inputs.every(({ name }) => needsNoDepartures(name));
    const known = fits.length ? new Known(reader, byArrivals) : undefined;
    const first = scoreBlock(from, known);
    function* blocks(): Generator<Frame> {
      yield first;
      for (let block = from + 1; block < to; block++) yield scoreBlock(block, known);
    }
    writeParquet(input.out, typesOf(first), blocks());
  } finally {
    reader.close();
  }
  const placeOf = (row: number): [number, number] => [Piece.values[row], Line.values[row]];
  return {
    filled: [...(partial?.days ?? [])],
    unseen,
    judged: accuracy.close(),
    trainedOn: accuracy.trainedOn,
    served: [...served.keys()].filter((airport) => served[airport]),
    first: placeOf(from * BLOCK_ROWS),
    last: placeOf(Math.min(flights.rows, to * BLOCK_ROWS) - 1),
  };
}

import type { Job } from '../../engine/threads/job';
import { JOINED_COLUMNS } from '../../flights/features/columns';
import { readMonth, type MonthInput } from '../../flights/tables/flights';
import { JoinedReader, asFactor } from '../../flights/tables/joined';
import type { JoinedFiles } from '../../flights/tables/months';
import { withDatabase, type Database } from '../../frames/database';
import { BLOCK_ROWS } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { rowsOf, sliceRows } from '../../frames/rows';
import { sqlName, sqlText } from '../../frames/sql';
import { renamed } from '../../model/predictor/naming';
import type { Predictor } from '../../model/predictor/predictor';
import { predictorOf } from '../../model/predictor/predictor-of';
import type { FittedModel } from '../../model/scoring/model-file';
import { factColumns, factsSql, type DayFacts } from './day-facts';

export interface MonthScoring {
  model: FittedModel;
  month: MonthInput;
  /** For each piece, its file's place in the input. */
  sources: number[];
  /** For each of the month's airports: the model's name for it, and the name that a person knows. */
  names: { level: string; code: string }[];
  joined: JoinedFiles<string>;
  /** The hour of the last weather report. */
  lastHour: number;
  out: string;
}

export interface ScoredMonth {
  days: DayFacts[];
  /** By term, the flights with a level that training never saw. */
  unseen: Record<string, number>;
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

/** Fills the table `scored`, block by block, and counts the unseen levels. */
async function loadScores(
  database: Database,
  predictor: Predictor,
  input: MonthScoring,
  flights: Frame,
): Promise<ScoredMonth['unseen']> {
  const { names } = input;
  const wanted = [
    ...new Set([...predictor.inputs.map(({ name }) => name), predictor.outcome.column, ...factColumns(predictor)]),
  ];
  const [levels, codes] = [names.map(({ level }) => level), names.map(({ code }) => code)];
  const unseen: Record<string, number> = {};
  const reader = new JoinedReader(input.joined);
  try {
    for (let block = 0; block < reader.blocks; block++) {
      const { rows, columns } = reader.read(wanted, block);
      const typed: Frame['columns'] = {};
      for (const name of wanted) {
        if (name.endsWith('AirportID')) columns[name] = renamed(columns[name], levels);
        typed[name] =
          JOINED_COLUMNS[predictor.join.recipe][name] === 'factor' ? asFactor(columns[name]) : columns[name];
      }
      const prediction = predictor.predict({ rows, columns: typed });
      for (const [term, count] of Object.entries(prediction.unseen)) unseen[term] = (unseen[term] ?? 0) + count;

      const { Origin, Dest, CRSDepTime, ...identity } = sliceRows(
        flights,
        block * BLOCK_ROWS,
        (block + 1) * BLOCK_ROWS,
      ).columns;
      const shown = { Origin: renamed(Origin, codes), Dest: renamed(Dest, codes), ScheduledDeparture: CRSDepTime };
      const frame = { rows, columns: { ...identity, ...shown, ...columns, ...inTwoParts(prediction.scores) } };
      if (block === 0) await database.load('scored', frame);
      else database.append('scored', frame);
    }
  } finally {
    reader.close();
  }
  return unseen;
}

/** Writes a month's output rows as Parquet, with Source and Line to put them in order by. */
export function scoreMonth(input: MonthScoring, job: Job): Promise<ScoredMonth> {
  const { sources } = input;
  const predictor = predictorOf(input.model);
  const { column, scoreColumn } = predictor.outcome;
  return withDatabase(job, async (database) => {
    // The joins left out these very repeats, so the rows are theirs one for one.
    const { flights } = await readMonth(input.month, ['Line', 'FlightNumber'], job);
    const unseen = await loadScores(database, predictor, input, flights);
    const inputs = predictor.inputs.map(({ name }) => name).filter((name) => name !== 'Carrier' && name !== column);
    await database.run(`
      COPY (
        SELECT [${sources}][Piece + 1] AS Source, Line, DATE '1970-01-01' + Day AS FlightDate, Carrier, FlightNumber,
          Origin, Dest, ScheduledDeparture, ${[...inputs, column].map(sqlName)},
          ScoreHigh::DOUBLE + ScoreLow::DOUBLE AS ${sqlName(scoreColumn)}
        FROM scored
      ) TO ${sqlText(input.out)} (FORMAT parquet)`);
    const days = rowsOf(await database.query(factsSql(predictor, input.lastHour))) as DayFacts[];
    const { Piece, Line } = flights.columns;
    const placeOf = (row: number): [number, number] => [sources[Piece.values[row]], Line.values[row]];
    return { days, unseen, first: placeOf(0), last: placeOf(flights.rows - 1) };
  });
}

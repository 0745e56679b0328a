import type { Day } from '../../base/calendar';
import type { Job } from '../../engine/threads/job';
import { needsNoDepartures } from '../../flights/features/basis';
import { asType } from '../../flights/tables/carried';
import { readMonth, type MonthInput } from '../../flights/tables/flights';
import { JoinedReader } from '../../flights/tables/joined';
import type { JoinedFiles } from '../../flights/tables/months';
import type { UsualWeek } from '../../flights/week/usual-week';
import { withDatabase, type Database } from '../../frames/database';
import { BLOCK_ROWS } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { rowsOf, sliceRows } from '../../frames/rows';
import { sqlName, sqlText } from '../../frames/sql';
import type { RankTask } from '../../model/evaluation/statistics';
import { AIRPORT_COLUMNS, renamed } from '../../model/predictor/naming';
import type { Predictor } from '../../model/predictor/predictor';
import { predictorOf } from '../../model/predictor/predictor-of';
import { basesOf, wholeFormulaOf } from '../../model/scoring/fits';
import type { FittedModel, Input } from '../../model/scoring/model-file';
import { AccuracyTally } from './accuracy';
import { addCounts, predictByBasis } from './best-fit';
import { factColumns, factsSql, inputColumn, type DayFacts } from './day-facts';
import { Known } from './known';
import { MINUTES_COLUMNS, TRAIT_INPUTS, minutesColumns } from './minutes';
import { PartialDays } from './partial-days';

export interface MonthScoring {
  model: FittedModel;
  /** Stands in for the rest of a partial day. */
  week?: UsualWeek;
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

/** The output's first columns, which say which flight it is. */
const IDENTITY = /^(FlightDate|Carrier|FlightNumber|Origin|Dest|ScheduledDeparture)$/i;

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

/** Fills the table `scored`, block by block. */
async function loadScores(
  database: Database,
  predictor: Predictor,
  input: MonthScoring,
  flights: Frame,
  partial?: PartialDays,
): Promise<Pick<ScoredMonth, 'unseen' | 'judged' | 'trainedOn' | 'served'>> {
  const { names, model } = input;
  const fits = basesOf(model).map((basis) => predictorOf(model, basis));
  const [levels, codes] = [names.map(({ level }) => level), names.map(({ code }) => code)];
  const unseen: Record<string, number> = {};
  const served = new Set<number>();
  const accuracy = new AccuracyTally(input.out, flights.rows, model.trainedOn);
  const reader = new JoinedReader(input.joined);
  try {
    const byArrivals = predictor.inputs.every(({ name }) => needsNoDepartures(name));
    const known = fits.length ? new Known(reader, byArrivals) : undefined;
    for (let block = 0; block < reader.blocks; block++) {
      const { shown, typed } = readInputs(reader, block, predictor, levels);
      // The two share their numbers.
      partial?.fill(typed, reader, block);
      const { columns: facts } = reader.read([predictor.outcome.column, ...factColumns(predictor)], block);
      const chosen = known && predictByBasis(fits, typed, (basis) => known.reach(basis, block));
      const prediction = chosen ?? predictor.predict(typed);
      addCounts(unseen, prediction.unseen);

      const { Origin, Dest, CRSDepTime, ...identity } = sliceRows(
        flights,
        block * BLOCK_ROWS,
        (block + 1) * BLOCK_ROWS,
      ).columns;
      accuracy.add(prediction.scores, facts[predictor.outcome.column].values, identity.Day.values);
      facts.Cutoff.values.forEach((hour, row) => {
        if (hour <= input.lastHour - LAST_REPORTS_HOURS) served.add(Origin.values[row]).add(Dest.values[row]);
      });
      const named = { Origin: renamed(Origin, codes), Dest: renamed(Dest, codes), ScheduledDeparture: CRSDepTime };
      const scores = { ...(chosen && { Basis: chosen.basis }), ...inTwoParts(prediction.scores) };
      if (model.minutes) {
        const traits = readInputs(reader, block, { inputs: TRAIT_INPUTS }, levels).typed;
        // The model's own inputs may have been filled in for a partial day.
        Object.assign(traits.columns, typed.columns);
        Object.assign(scores, minutesColumns(model.minutes, traits, prediction.scores, chosen?.basis));
      }
      const frame = { rows: typed.rows, columns: { ...identity, ...named, ...shown, ...facts, ...scores } };
      if (block === 0) await database.load('scored', frame);
      else database.append('scored', frame);
    }
  } finally {
    reader.close();
  }
  return {
    unseen,
    judged: accuracy.close(),
    trainedOn: accuracy.trainedOn,
    served: [...served].filter((airport) => airport >= 0),
  };
}

/** Writes a month's output rows as Parquet, with _Source and _Line to put them in order by. */
export function scoreMonth(input: MonthScoring, job: Job): Promise<ScoredMonth> {
  const { sources } = input;
  // The output has the same columns whichever fits answer.
  const predictor = predictorOf(wholeFormulaOf(input.model));
  const { column, scoreColumn } = predictor.outcome;
  return withDatabase(job, async (database) => {
    // The joins left out these very repeats, so the rows are theirs one for one.
    const { flights } = await readMonth(input.month, ['Line', 'FlightNumber'], job);
    const partial = input.week && (await PartialDays.of(flights, input.names, input.week, predictor.inputs, job));
    const found = await loadScores(database, predictor, input, flights, partial);
    const bases = basesOf(input.model);
    const inputs = predictor.inputs
      .filter(({ name }) => !IDENTITY.test(name))
      .map(({ name }) => `${sqlName(inputColumn(name))} AS ${sqlName(/^basis$/i.test(name) ? `${name}Input` : name)}`);
    await database.run(`
      COPY (
        SELECT [${sources}][Piece + 1] AS _Source, Line AS _Line, DATE '1970-01-01' + Day AS FlightDate, Carrier, FlightNumber,
          Origin, Dest, ScheduledDeparture, ${[...inputs, ...(input.model.minutes ? MINUTES_COLUMNS : []), ...(bases.length ? ['Basis'] : []), sqlName(column)]},
          ScoreHigh::DOUBLE + ScoreLow::DOUBLE AS ${sqlName(scoreColumn)}
        FROM scored
      ) TO ${sqlText(input.out)} (FORMAT parquet)`);
    const days = rowsOf(await database.query(factsSql(predictor, bases, input.lastHour))) as DayFacts[];
    const { Piece, Line } = flights.columns;
    const placeOf = (row: number): [number, number] => [sources[Piece.values[row]], Line.values[row]];
    return { days, filled: [...(partial?.days ?? [])], ...found, first: placeOf(0), last: placeOf(flights.rows - 1) };
  });
}

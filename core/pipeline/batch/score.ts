import { join } from 'node:path';
import { allEnded, mapLimited } from '../../base/limit';
import { writeWhole } from '../../base/write-whole';
import { withLocalRun } from '../../engine/runner/local-run';
import { threaded, warmThreads } from '../../engine/threads/pool';
import { isAirportNumber } from '../../flights/tables/exchange';
import { withJoined, withMonths, type JoinOutputs } from '../../flights/tables/months';
import { unpackWeek, type UsualWeek } from '../../flights/week/usual-week';
import { BLOCK_ROWS } from '../../frames/file';
import { totalsOf } from '../../model/evaluation/test-set';
import { unprovenWarning } from '../../model/evaluation/wording';
import { minutesWarnings } from '../../model/minutes/missing';
import { AIRPORT_COLUMNS } from '../../model/predictor/naming';
import { predictorOf } from '../../model/predictor/predictor-of';
import { basesOf, onBasis, wholeFormulaOf } from '../../model/scoring/fits';
import type { Basis, FittedModel, ModelFile, Tested } from '../../model/scoring/model-file';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { joinOrigin } from '../steps/join-origin';
import { prepareWeather } from '../steps/prepare-weather';
import type { Accuracy } from './accuracy';
import { addCounts } from './best-fit';
import { checkInputs, scoringContext, type ScoringContext as Context } from './context';
import { factsSql } from './day-facts';
import { ageWarnings } from './model-age';
import { outputColumns } from './output-columns';
import { formatOf, refuseOverwriting } from './output-file';
import type { ScoredMonth } from './score-month';
import { quietJoinDestination, readsKnowing, stationWarnings } from './stations';
import { scoringWarnings, total } from './warnings';

export interface Scored {
  out: string;
  /** flights = scored + unscored. Unreadable lines are counted apart. */
  rows: { flights: number; scored: number; unscored: number; rejected: number };
  /** For a model with bases: how many flights each fit scored, and its figures on the test days. */
  bases?: { basis: Basis; flights: number; expected?: Tested['metrics'] }[];
  /** Absent if no scored flight has an outcome that is new to the model. */
  metrics?: Accuracy;
  /** How many flights with an outcome `metrics` leaves out, since the model trained on their days. Absent if none. */
  trainedOn?: number;
  warnings: string[];
}

type ScoringModel = FittedModel & Partial<Pick<ModelFile, 'name' | 'version' | 'week'>>;
type Joined = Pick<Outputs, 'readFlights' | 'readWeather'> & JoinOutputs;

const scoring = threaded<typeof import('./score-month')>('core/pipeline/batch/score-month');
const merging = threaded<typeof import('./merge')>('core/pipeline/batch/merge');
const judging = threaded<typeof import('./accuracy')>('core/pipeline/batch/accuracy');

/** The last report's hour, for comparing: no cutoff is past it if no weather was given, and all are if none was found. */
const hourOf = (last?: number | null): number => (last === undefined ? 2 ** 30 : (last ?? -(2 ** 30)));

/** A part of a month, as a file. `month` is its place among the months. */
type ScoredPart = ScoredMonth & { path: string; month: number };

/** With fewer months than threads, each is scored in several parts. */
async function scoreMonths(
  { week, ...model }: ScoringModel,
  joined: Joined,
  context: Context,
  scratch: string,
): Promise<ScoredPart[]> {
  const { months, lastHour } = joined.prepareWeather;
  const { threads } = context.resources;
  const predictor = predictorOf(model);
  const tasks = months.flatMap((_, at) => {
    const blocks = Math.ceil(joined.joinOrigin.months[at].flights / BLOCK_ROWS);
    const length = Math.min(blocks, Math.ceil(threads / months.length));
    const startOf = (part: number): number => Math.ceil((part * blocks) / length);
    return Array.from({ length }, (_, part) => ({ at, from: startOf(part), to: startOf(part + 1) }));
  });
  return mapLimited(tasks, threads, async ({ at, from, to }) => {
    const month = months[at];
    const { files } = joined.joinDestination.months[at];
    const input = {
      model: { ...model, heldOut: undefined },
      blocks: { from, to },
      // Earlier releases' models go on scoring a partial day as they did.
      week: model.format >= 3 ? week : undefined,
      sources: month.pieces.map(({ source }) => source),
      names: month.airports.map((airport) => ({
        level: predictor.nameOf(airport),
        code: airport.code ?? airport.name,
      })),
      lastHour: hourOf(lastHour),
      out: join(scratch, `${month.month}-${from}.parquet`),
    };
    context.progress(`scoring ${month.month}`);
    const scored = await withMonths(context, [month], ([local]) =>
      withJoined(context, [files], ([paths]) =>
        scoring('scoreMonth', { ...input, month: local, joined: paths }, context),
      ),
    );
    return { ...scored, path: input.out, month: at };
  });
}

async function accuracyIn(months: ScoredMonth[], context: Context): Promise<Accuracy | undefined> {
  const judged = months.map((month) => month.judged);
  const all = { ...totalsOf(judged), batches: judged.flatMap(({ batches }) => batches) };
  return all.rows ? judging('accuracyOf', all, context) : undefined;
}

async function writeScores(
  model: ScoringModel,
  week: UsualWeek | undefined,
  joined: Joined,
  out: string,
  context: Context,
): Promise<Scored> {
  const format = formatOf(out);
  const sources = [...joined.readFlights.sources, ...joined.readWeather.sources];
  refuseOverwriting(out, [...sources.map(({ name }) => name), context.options.stations]);

  const predictor = predictorOf(model);
  const flown = joined.prepareWeather.months.flatMap((month) => month.airports);
  const airports = [...new Set(flown.map((airport) => predictor.nameOf(airport)))];
  const inputs = predictor.inputs.map(({ name }) => name);
  const numbered = airports.every(isAirportNumber) ? AIRPORT_COLUMNS.filter((name) => inputs.includes(name)) : [];
  const { lastHour } = joined.prepareWeather;
  const { months, days, metrics } = await context.workspace.withScratch(async (scratch) => {
    const scored = await scoreMonths(model, joined, context, scratch);
    const whole = predictorOf(wholeFormulaOf(model));
    const input = {
      months: scored.map(({ first, last, path }) => ({ first, last, path })),
      columns: outputColumns(whole, model, numbered),
      format,
      threads: context.resources.threads,
      spill: join(scratch, 'spill'),
    };
    const counting = {
      paths: scored.map(({ path }) => path),
      counts: factsSql(whole, basesOf(model), hourOf(lastHour)),
    };
    context.progress(`writing ${out}`);
    const [, facts, accuracy] = await allEnded([
      writeWhole(out, (draft) => merging('mergeMonths', { ...input, out: draft }, context)),
      merging('countByDay', counting, context),
      accuracyIn(scored, context),
    ]);
    return { months: scored, days: facts, metrics: accuracy };
  });

  const unseen: Record<string, number> = {};
  for (const month of months) addCounts(unseen, month.unseen);
  const [flights, scored] = [total(days, 'flights'), total(days, 'scored')];
  const rejected = joined.readFlights.sources.reduce((sum, source) => sum + source.rejected, 0);
  const fits = basesOf(model).map((basis) => ({
    basis,
    flights: total(days, `on ${basis}`),
    fit: onBasis(model, basis),
  }));
  const used = fits.length ? (fits.find((it) => it.flights)?.fit ?? model) : undefined;
  const served = months.flatMap(({ served: own, month }) =>
    own.map((it) => joined.prepareWeather.months[month].airports[it].name),
  );
  const trainedOn = months.reduce((sum, month) => sum + month.trainedOn, 0);
  const endsEarly = total(days, 'pastWeather') > 0;
  return {
    out,
    rows: { flights, scored, unscored: flights - scored, rejected },
    ...(fits.length > 0 && { bases: fits.map(({ fit, ...counts }) => ({ ...counts, expected: fit.tested?.metrics })) }),
    ...(metrics && { metrics }),
    ...(trainedOn > 0 && { trainedOn }),
    warnings: [
      ...(joined.readWeather.sources.length ? stationWarnings(joined, endsEarly ? new Set(served) : undefined) : []),
      ...scoringWarnings({
        predictor,
        used,
        days,
        filled: [...new Set(months.flatMap((month) => month.filled))],
        unseen,
        airports,
        lastHour,
      }),
      ...(week && days.length ? ageWarnings(days.at(-1)!.day, Math.max(...week.days)) : []),
      ...(model.recipe === 'classic' ? [] : minutesWarnings(model)),
      ...(model.unproven ?? []).flatMap(({ basis }) =>
        basis === 'operations' || (joined.readWeather.sources.length && used?.basis !== 'operations')
          ? unprovenWarning(basis!)
          : [],
      ),
    ],
  };
}

/** Starts the two threads that one month's flights and weather need, while the model is being read. */
export function warmScoring({ threads }: Context['resources']): void {
  const modules = ['core/flights/sources/survey', 'core/flights/sources/read', 'core/pipeline/batch/score-month'];
  void warmThreads(modules, Math.min(2, threads), threads);
}

/** Writes a row with its score for each flight of `options.flights`, in input order. */
export async function scoreFlights(model: ScoringModel, out: string, context: Context): Promise<Scored> {
  // A wrong ending is refused before the work, and not after it.
  formatOf(out);
  const predictor = predictorOf(wholeFormulaOf(model));
  checkInputs(predictor);
  const week = model.week && unpackWeek(model.week, `${model.name}@${model.version}`);
  const steps = [...readsKnowing(week?.lookups), prepareWeather, joinOrigin, quietJoinDestination];
  const base = scoringContext(predictor, context);
  return withLocalRun<RunOptions, Scored>({ steps, context: base }, async ({ outputs, warnings }) => {
    const scored = await writeScores(model, week, outputs as unknown as Joined, out, context);
    return { ...scored, warnings: [...warnings, ...scored.warnings] };
  });
}

import { join } from 'node:path';
import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { writeWhole } from '../../base/write-whole';
import { withLocalRun } from '../../engine/runner/local-run';
import { threaded } from '../../engine/threads/pool';
import { JOINED_COLUMNS } from '../../flights/features/columns';
import { isAirportNumber } from '../../flights/tables/exchange';
import { withJoined, withMonths, type JoinOutputs } from '../../flights/tables/months';
import { AIRPORT_COLUMNS } from '../../model/predictor/naming';
import type { Predictor } from '../../model/predictor/predictor';
import { predictorOf } from '../../model/predictor/predictor-of';
import type { FittedModel } from '../../model/scoring/model-file';
import type { Outputs, RunContext } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { readFlights } from '../reading/read-flights';
import { readWeather } from '../reading/read-weather';
import { joinDestination } from '../steps/join-destination';
import { joinOrigin } from '../steps/join-origin';
import { prepareWeather } from '../steps/prepare-weather';
import { formatOf, refuseOverwriting } from './output-file';
import type { ScoredMonth } from './score-month';
import { scoringWarnings, total } from './warnings';

export interface Scored {
  out: string;
  /** flights = scored + unscored. Unreadable lines are counted apart. */
  rows: { flights: number; scored: number; unscored: number; rejected: number };
  warnings: string[];
}

type Context = Pick<RunContext, 'options' | 'workspace' | 'resources' | 'signal' | 'progress'>;
type Joined = Pick<Outputs, 'readFlights' | 'readWeather'> & JoinOutputs;

const scoring = threaded<typeof import('./score-month')>('core/pipeline/batch/score-month');
const merging = threaded<typeof import('./merge')>('core/pipeline/batch/merge');

function checkInputs({ inputs, join: { recipe } }: Predictor): void {
  const unknown = inputs.find(({ name }) => !Object.hasOwn(JOINED_COLUMNS[recipe] ?? {}, name));
  if (!unknown) return;
  throw new InputError(
    `The model reads ${unknown.name}, which the recipe ${recipe} doesn't have.`,
    'Score it with the version of Crosswind that trained it.',
  );
}

function scoreMonths(
  model: FittedModel,
  joined: Joined,
  context: Context,
  scratch: string,
): Promise<(ScoredMonth & { path: string })[]> {
  const { months, lastHour } = joined.prepareWeather;
  const predictor = predictorOf(model);
  return mapLimited([...months.entries()], context.resources.threads, async ([at, month]) => {
    const { files } = joined.joinDestination.months[at];
    const input = {
      model,
      sources: month.pieces.map(({ source }) => source),
      names: month.airports.map((airport) => ({
        level: predictor.nameOf(airport),
        code: airport.code ?? airport.name,
      })),
      lastHour: lastHour === undefined ? 2 ** 30 : (lastHour ?? -(2 ** 30)),
      out: join(scratch, `${month.month}.parquet`),
    };
    context.progress(`scoring ${month.month}`);
    const scored = await withMonths(context, [month], ([local]) =>
      withJoined(context, [files], ([paths]) =>
        scoring('scoreMonth', { ...input, month: local, joined: paths }, context),
      ),
    );
    return { ...scored, path: input.out };
  });
}

async function writeScores(model: FittedModel, joined: Joined, out: string, context: Context): Promise<Scored> {
  const format = formatOf(out);
  const sources = [...joined.readFlights.sources, ...joined.readWeather.sources];
  refuseOverwriting(out, [...sources.map(({ name }) => name), context.options.stations]);

  const predictor = predictorOf(model);
  const flown = joined.prepareWeather.months.flatMap((month) => month.airports);
  const airports = [...new Set(flown.map((airport) => predictor.nameOf(airport)))];
  const inputs = predictor.inputs.map(({ name }) => name);
  const numbered = airports.every(isAirportNumber) ? AIRPORT_COLUMNS.filter((name) => inputs.includes(name)) : [];
  const months = await context.workspace.withScratch(async (scratch) => {
    const scored = await scoreMonths(model, joined, context, scratch);
    const input = { months: scored.map(({ first, last, path }) => ({ first, last, path })), numbered, format };
    context.progress(`writing ${out}`);
    await writeWhole(out, (draft) =>
      merging('mergeMonths', { ...input, spill: join(scratch, 'spill'), out: draft }, context),
    );
    return scored;
  });

  const days = months.flatMap((month) => month.days);
  const unseen: Record<string, number> = {};
  for (const [term, flights] of months.flatMap((month) => Object.entries(month.unseen))) {
    unseen[term] = (unseen[term] ?? 0) + flights;
  }
  const [flights, scored] = [total(days, 'flights'), total(days, 'scored')];
  const rejected = joined.readFlights.sources.reduce((sum, source) => sum + source.rejected, 0);
  const { lastHour } = joined.prepareWeather;
  return {
    out,
    rows: { flights, scored, unscored: flights - scored, rejected },
    warnings: scoringWarnings({ predictor, days, unseen, airports, lastHour }),
  };
}

/** Writes a row with its score for each flight of `options.flights`, in input order. */
export async function scoreFlights(model: FittedModel, out: string, context: Context): Promise<Scored> {
  // A wrong ending is refused before the work, and not after it.
  formatOf(out);
  const predictor = predictorOf(model);
  checkInputs(predictor);
  // The steps that training runs, with the model's settings.
  const steps = [readFlights, readWeather, prepareWeather, joinOrigin, joinDestination];
  const options = { ...context.options, ...predictor.join, formula: predictor.formula, outcomes: 'optional' };
  const base = { ...context, options, workflowId: 'score', assertInSession: async (): Promise<void> => {} };
  return withLocalRun<RunOptions, Scored>({ steps, context: base }, async ({ outputs, warnings }) => {
    const scored = await writeScores(model, outputs as unknown as Joined, out, context);
    return { ...scored, warnings: [...warnings, ...scored.warnings] };
  });
}

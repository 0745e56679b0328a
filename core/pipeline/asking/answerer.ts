import { isoDate } from '../../base/calendar';
import { compareText } from '../../base/collections';
import { messageOf } from '../../base/errors';
import { kept } from '../../base/kept';
import { someOf } from '../../base/wording';
import type { Caller } from '../../engine/threads/job';
import { threaded } from '../../engine/threads/pool';
import { needsNoDepartures, type Basis } from '../../flights/features/basis';
import { isOwnColumn } from '../../flights/features/carried';
import { WEATHER_COLUMNS } from '../../flights/features/columns';
import { levelText } from '../../flights/features/labels';
import { ARRIVALS_KNOWN, OPERATIONS_KNOWN } from '../../flights/features/operations-known';
import { minutesOf } from '../../flights/features/timetable';
import type { StoredWeek } from '../../flights/week/stored-week';
import { UsualFlights } from '../../flights/week/usual-flights';
import { unpackWeek, wholeDaysOf, type UsualWeek } from '../../flights/week/usual-week';
import { storedFeatures } from '../../flights/week/week-flights';
import { unprovenWarning } from '../../model/evaluation/wording';
import { Delay } from '../../model/minutes/delay';
import { minutesWarnings, whyNoMinutes } from '../../model/minutes/missing';
import { TRAIT_COLUMNS, indicesOf } from '../../model/minutes/traits';
import type { Predictor } from '../../model/predictor/predictor';
import { predictorOf } from '../../model/predictor/predictor-of';
import { basesOf, onBasis } from '../../model/scoring/fits';
import type { Minutes, ModelFile } from '../../model/scoring/model-file';
import { checkInputs } from '../batch/context';
import { ageWarnings } from '../batch/model-age';
import type { Feed } from './feed';
import { FitScorer, sourceOf, type Known, type Reading } from './fit-scorer';
import { FlightFinder, asksForRoute, clockText } from './flight-finder';
import type { HourlyWeather } from './hourly-weather';
import { Planner, type Planned } from './planner';
import { QuestionError, type Answer, type Asked, type Question, type RouteAnswer } from './question';
import { isRecent, type RecentReports } from './recent-reports';
import type { ServedModel, ServingInputs } from './serving-inputs';
import { basesWithoutSkill } from './skill';

const call = threaded<typeof import('../../flights/week/week-features')>('core/flights/week/week-features');

const instants = new Map<number, string>();
const instantOf = (hour: number): string | null =>
  Number.isFinite(hour) ? kept(instants, hour, () => new Date(hour * 3_600_000).toISOString()) : null;

const TRAIT_SOURCES = TRAIT_COLUMNS.map(sourceOf);

export interface Assessed {
  answer: Answer;
  flight: Planned;
  /** Absent if the model has no minutes. */
  delay?: Delay;
}

/** Answers questions with one version of a model. */
export class Answerer implements ServedModel {
  readonly predictor: Predictor;
  readonly identity: Answer['model'];
  readonly airports: ServedModel['airports'];
  readonly readsWeather: boolean;
  readonly finder: FlightFinder;
  readonly withoutSkill?: Basis[];
  /** Why it has no minutes, if so. */
  readonly withoutMinutes?: string;
  private readonly minutes?: Minutes;
  private readonly standing: string[];
  private readonly planner: Planner;
  private readonly fits: FitScorer[];
  /** For each of the week's airports. */
  private readonly levels: string[];
  private readonly carriers: Set<string>;
  private readonly wholeDays: number[];
  private readonly months: Set<string>;
  private readonly unproven: Basis[];
  /** The columns that say that a feed tells this model how flights were running. */
  private readonly running: string[];
  private readonly where?: string | number;

  private constructor(
    model: ModelFile,
    readonly week: UsualWeek,
    usual: UsualFlights,
    private readonly rate: number,
  ) {
    this.predictor = predictorOf(model);
    checkInputs(this.predictor);
    this.identity = { name: model.name, version: model.version, outcome: this.predictor.outcome.column };
    this.planner = new Planner(week, usual, this.predictor.join);
    this.airports = this.planner.airports;
    this.finder = new FlightFinder(week, this.planner);
    this.withoutSkill = basesWithoutSkill(model);
    this.minutes = model.minutes;
    this.withoutMinutes = model.minutes ? undefined : whyNoMinutes(model);
    this.standing = minutesWarnings(model);
    const bases = basesOf(model);
    this.fits = (bases.length ? bases : [undefined]).map((basis) => new FitScorer(onBasis(model, basis)));
    this.readsWeather = this.fits[0].readsWeather;
    this.levels = week.airports.map((airport) => this.predictor.nameOf(airport));
    const trained = this.predictor.levelsSeen(['Carrier']);
    this.carriers = trained.size ? trained : new Set(week.carriers);
    this.wholeDays = wholeDaysOf(week);
    this.months = this.predictor.levelsSeen(['Month']);
    this.unproven = (model.unproven ?? []).map(({ basis }) => basis!);
    const byArrivals = model.inputs.every(({ name }) => needsNoDepartures(name));
    this.running = [OPERATIONS_KNOWN, ...(byArrivals ? [ARRIVALS_KNOWN] : [])];
    this.where = model.madeBy?.settings.where;
  }

  static async open(model: ModelFile, stored: StoredWeek, caller: Caller): Promise<Answerer> {
    const week = unpackWeek(stored, `${model.name}@${model.version}`);
    const features = storedFeatures(week, stored) ?? (await call('weekFeatures', week, caller));
    return new Answerer(model, week, new UsualFlights(week, features), stored.rate);
  }

  /** Answers about one flight, or about each of a route's, the most reliable first. */
  async ask(asked: Asked, inputs: ServingInputs, recent?: RecentReports): Promise<Answer | RouteAnswer> {
    if (!asksForRoute(asked)) return this.answer(this.finder.flight(asked), inputs, recent);
    const { questions, warnings } = this.finder.route(asked);
    const flights: Answer[] = [];
    for (const question of questions) flights.push(await this.answer(question, inputs, recent));
    return { flights: flights.sort((a, b) => a.probability - b.probability || compareText(a.at, b.at)), warnings };
  }

  async answer(question: Question, inputs: ServingInputs, recent?: RecentReports): Promise<Answer> {
    return (await this.assess(question, inputs, recent)).answer;
  }

  /** The answer, with what it was worked out from. */
  async assess(question: Question, inputs: ServingInputs, recent?: RecentReports): Promise<Assessed> {
    const flight = this.planner.plan(question);
    const { origin, dest, cutoff, warnings } = flight;
    const { weather, feed, problem = inputs.problem } = await inputs.of(flight.month);
    if (problem) warnings.push(`The files could not be read. ${problem}`);
    const tables = weather ? [weather] : [];
    const isFiled = weather?.isReported(origin, cutoff) && weather.isReported(dest, cutoff);
    if (recent && this.readsWeather && !isFiled && isRecent(cutoff)) {
      tables.push(...(await this.fetched(flight, inputs, recent)));
    }

    const asOf = Math.max(...tables.map((table) => table.lastReported(origin, dest, cutoff)));
    const readingAt = (airport: number): Reading => {
      const table = tables.find((one) => one.isReported(airport, cutoff)) ?? tables[0];
      return { table, row: table.rowAt(airport, cutoff) };
    };
    const known: Known = {
      flight,
      levels: [this.levels[origin], this.levels[dest]],
      weather: asOf === cutoff ? [readingAt(origin), readingAt(dest)] : undefined,
      fed: inputs.context.options.flights ? this.findIn(feed, flight) : undefined,
    };
    const { fit, probability } = this.score(known);
    const used = fit.readsWeather && known.weather !== undefined;
    const hoped = inputs.context.options.weather !== undefined || recent !== undefined;
    this.addWarnings(known, fit, hoped);
    const [from, to] = [this.planner.codeOf(origin), this.planner.codeOf(dest)];
    const { CRSArrTime } = flight.values;
    const { minutes } = this;
    const delay =
      minutes &&
      new Delay(
        minutes,
        fit.basis,
        indicesOf(
          minutes,
          TRAIT_SOURCES.map((source) => source(known)),
        ),
        probability,
      );
    const answer: Answer = {
      carrier: flight.code,
      flight: flight.flight ?? null,
      from,
      to,
      at: `${question.at.slice(0, 10)}T${clockText(flight.minute)}`,
      arrives: CRSArrTime >= 0 ? clockText(minutesOf(CRSArrTime)) : null,
      probability,
      usual: this.rate,
      ...delay?.summary(),
      basis: fit.basis ?? basisOf(known, fit),
      model: this.identity,
      reasons: fit.reasons({ from, to, carrier: flight.code }),
      weather: { used, cutoff: instantOf(cutoff), asOf: instantOf(asOf) },
      warnings,
    };
    return { answer, flight, delay };
  }

  private async fetched(flight: Planned, inputs: ServingInputs, recent: RecentReports): Promise<HourlyWeather[]> {
    recent.want([this.week.airports[flight.origin], this.week.airports[flight.dest]]);
    await recent.freshen(() => inputs.lookups());
    if (recent.problem) flight.warnings.push(recent.problem);
    try {
      return recent.csv ? [await inputs.ofFetched(recent.csv)] : [];
    } catch (error) {
      flight.warnings.push(`The weather that was fetched could not be read. ${messageOf(error)}`);
      return [];
    }
  }

  private findIn(feed: Feed | undefined, flight: Planned): Known['fed'] {
    const row = feed?.rowOf(flight) ?? -1;
    if (!feed || row < 0) {
      flight.warnings.push("The files of flights don't have this flight, so the usual week stands in for them.");
      return undefined;
    }
    const whole = feed.flightsOn(flight.day) >= this.wholeDays[flight.weekday];
    if (!whole && this.predictor.join.recipe !== 'classic') {
      const date = isoDate(flight.day);
      flight.warnings.push(
        `The files have only some of the flights of ${date}, so the usual week says how busy it is.`,
      );
    }
    return { feed, row, whole, running: this.running.some((name) => feed.features.columns[name]?.values[row] === 1) };
  }

  /** With the richest fit whose data reaches the cutoff and that has its values, as `score` does. */
  private score(known: Known): { fit: FitScorer; probability: number } {
    for (const fit of this.fits) {
      if ((fit.basis === 'operations' && !known.fed?.running) || (fit.basis === 'weather' && !known.weather)) continue;
      const probability = fit.score(known, false);
      if (!Number.isNaN(probability)) return { fit, probability };
    }
    const fit = this.fits.at(-1)!;
    const probability = fit.score(known, true);
    if (!Number.isNaN(probability)) return { fit, probability };
    const problem = "The model's formula has no value for this flight, as when it takes the logarithm of 0.";
    throw new QuestionError('model', problem, 'Ask another model.');
  }

  private addWarnings({ flight, weather, fed }: Known, fit: FitScorer, hoped: boolean): void {
    const { warnings } = flight;
    warnings.push(...ageWarnings(flight.day, Math.max(...this.week.days)));
    const month = String(flight.date.Month);
    if (this.months.size && !this.months.has(month)) {
      warnings.push(
        `The model never saw the month of ${levelText('Month', month)}, so it takes it for an average one.`,
      );
    }
    for (const basis of this.unproven) {
      if (basis === 'weather' ? weather && !fit.readsWeather : fed?.running) warnings.push(unprovenWarning(basis));
    }
    if (!this.carriers.has(flight.code)) {
      warnings.push(`The model never saw the airline ${flight.code}, so it takes it for an average one.`);
    }
    if (hoped && this.readsWeather && !weather) {
      const cutoff = instantOf(flight.cutoff)?.replace(/T(.{5}).*/, ' $1 UTC') ?? 'whose zone is unknown';
      warnings.push(`Neither airport has a weather report for the hour up to the cutoff, ${cutoff}.`);
    }
    if (fed && !fed.running && this.fits[0].readsOperations) {
      warnings.push("The files of flights have no actual times up to the cutoff, so the day's delays are not known.");
    }
    if (fit.guessed.some((name) => WEATHER_COLUMNS.includes(name))) {
      const lacking = weather ? 'some readings that the reports lack' : 'the weather';
      warnings.push(`This model needs ${lacking}, so ordinary weather stands in.`);
    }
    const carried = fit.guessed.filter((name) => !isOwnColumn(name));
    if (carried.length)
      warnings.push(`The usual value stands in for ${someOf(carried)}, which a file of flights would tell.`);
    warnings.push(...this.standing);
    if (this.where) warnings.push(`The model was trained only on flights where ${this.where}.`);
  }
}

/** What a model of one fit had to go on. */
function basisOf({ weather, fed }: Known, fit: FitScorer): Basis {
  if (fit.readsOperations && fed?.running) return 'operations';
  return fit.readsWeather && weather ? 'weather' : 'schedule';
}

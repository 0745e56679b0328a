import { randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { daysOf, monthOf, monthsBetween, type Month } from '../../base/calendar';
import { messageOf } from '../../base/errors';
import { limit } from '../../base/limit';
import { withLocalRun } from '../../engine/runner/local-run';
import { threaded } from '../../engine/threads/pool';
import type { Lookups } from '../../flights/airports/lookups';
import { lookupsOf } from '../../flights/airports/roster';
import { joinSettingsFor } from '../../flights/features/recipes';
import type { FlightsRead, Source, WeatherRead } from '../../flights/sources/records/records';
import { flightMonths, neighboursOf, withMonths } from '../../flights/tables/months';
import type { UsualWeek } from '../../flights/week/usual-week';
import type { Predictor } from '../../model/predictor/predictor';
import { scoringContext, type ScoringContext } from '../batch/context';
import type { RunOptions } from '../options/options';
import { readFlights } from '../reading/read-flights';
import { readWeather } from '../reading/read-weather';
import { Feed } from './feed';
import { HourlyWeather } from './hourly-weather';

/** The model that the inputs are read for. */
export interface ServedModel {
  predictor: Predictor;
  week: UsualWeek;
  /** The week's airports' positions, by code and id. */
  airports: ReadonlyMap<string, number>;
}

export interface ServingMonth {
  weather?: HourlyWeather;
  feed?: Feed;
  /** Why the month's files could not be read. */
  problem?: string;
  cause?: unknown;
}

type Read = { readFlights?: FlightsRead; readWeather?: WeatherRead };

/** A month of all US airports' weather takes 20 MB, and one of a `live` model's feed 150 MB. */
const MOST_MONTHS = 3;
const NOTHING = Promise.resolve<ServingMonth>({});

/** What could not be read is left alone for so long. */
export const RETRY_MS = 5000;
/** The same for every fetch, since a workspace remembers each folder that it has read from. */
const FETCHED_FOLDER = `crosswind-${randomUUID()}`;

/** Tables are made one at a time, which bounds the memory that questions can take. */
export const inTurn = limit(1);

const call = threaded<typeof import('./feed-month')>('core/pipeline/asking/feed-month');

/** The user's weather and flights as they were at one time, ready for one model. A month is read when first asked for. */
export class ServingInputs {
  /** What was read, and the readers' warnings. */
  sources: Source[] = [];
  warnings: string[] = [];
  /** The months that the files bear on, in order, and the last that they have records of. */
  private months: Month[] = [];
  lastMonth?: Month;
  /** Why some of the files are left out. */
  problem?: string;
  private read: Read = {};
  private readonly loaded = new Map<Month, Promise<ServingMonth>>();
  /** Months that are being read, or have just failed. */
  private readonly tried = new Map<Month, Promise<ServingMonth>>();
  private fetched?: { csv: string; weather: Promise<HourlyWeather> };

  private constructor(
    private readonly model: ServedModel,
    readonly context: ScoringContext,
  ) {}

  static async open(model: ServedModel, context: ScoringContext): Promise<ServingInputs> {
    const inputs = new ServingInputs(model, context);
    const { flights, weather, stations } = context.options;
    if (!flights && !weather && !stations) return inputs;
    return inputs.withRead(context.options, (read, warnings) => inputs.take(read, warnings));
  }

  /** For a model that can't read the files as they are now: what was read for others, as far as it suits this one. */
  static borrow(
    model: ServedModel,
    context: ScoringContext,
    others: readonly ServingInputs[],
    problem: string,
  ): ServingInputs {
    const settingsOf = ({ predictor }: ServedModel): string =>
      JSON.stringify(scoringContext(predictor, context).options.columns);
    const readWeather = others.findLast(({ read }) => read.readWeather)?.read.readWeather;
    const alike = others.filter((other) => settingsOf(other.model) === settingsOf(model));
    const readFlights = alike.findLast(({ read }) => read.readFlights)?.read.readFlights;
    const { flights, weather } = context.options;
    const options = { ...context.options, flights: readFlights && flights };
    const inputs = new ServingInputs(model, { ...context, options }).take({ readFlights, readWeather }, []);
    if ((flights && !readFlights) || (weather && !readWeather?.sources.length)) inputs.problem = problem;
    return inputs;
  }

  private take(read: Read, warnings: string[]): this {
    this.read = read;
    this.sources = [...(read.readFlights?.sources ?? []), ...(read.readWeather?.sources ?? [])];
    this.warnings = warnings;
    const periods = this.sources.flatMap(({ pieces }) => pieces.map(({ days }) => days));
    const reach = 2 + Math.ceil(this.model.predictor.join.lead / 24);
    this.months = [
      ...new Set(periods.flatMap(({ from, to }) => monthsBetween(monthOf(from - 2), monthOf(to + reach)))),
    ];
    this.lastMonth = periods
      .map(({ to }) => monthOf(to))
      .sort()
      .at(-1);
    return this;
  }

  get loadedMonths(): Month[] {
    return [...this.loaded.keys()];
  }

  lookups(): Lookups {
    return lookupsOf(this.model.week.lookups, this.read.readWeather);
  }

  of(month: Month): Promise<ServingMonth> {
    const found = this.loaded.get(month) ?? this.tried.get(month);
    if (found || !this.months.includes(month)) return found ?? NOTHING;
    const loading: Promise<ServingMonth> = inTurn(() => this.load(month)).then(
      (read) => {
        if (this.loaded.size === MOST_MONTHS)
          this.loaded.delete(this.loadedMonths.find((it) => it !== this.lastMonth)!);
        this.loaded.set(month, loading);
        this.tried.delete(month);
        return read;
      },
      (cause: unknown) => {
        setTimeout(() => this.tried.delete(month), RETRY_MS).unref();
        return { problem: messageOf(cause), cause };
      },
    );
    this.tried.set(month, loading);
    return loading;
  }

  /** The hourly table of reports that were fetched just now. */
  ofFetched(csv: string): Promise<HourlyWeather> {
    if (this.fetched?.csv !== csv) this.fetched = { csv, weather: inTurn(() => this.loadFetched(csv)) };
    return this.fetched.weather;
  }

  /** Through the steps that training reads with, so a file that hasn't changed is not read again. */
  private withRead<T>(options: RunOptions, use: (read: Read, warnings: string[]) => T | Promise<T>): Promise<T> {
    const steps = [...(options.flights ? [readFlights] : []), readWeather];
    const context = scoringContext(this.model.predictor, { ...this.context, options });
    return withLocalRun<RunOptions, T>({ steps, context }, ({ outputs, warnings }) => use(outputs, warnings));
  }

  private hourly(reports: WeatherRead, days: { from: number; to: number }): Promise<HourlyWeather> {
    return HourlyWeather.of(reports, days, { week: this.model.week, join: this.model.predictor.join }, this.context);
  }

  /** From what was read at the start, so a file that has gone bad since does no harm. If gc has taken that, from the files. */
  private load(month: Month): Promise<ServingMonth> {
    const tablesOf = async ({ readFlights: flights, readWeather: reports }: Read): Promise<ServingMonth> => ({
      weather: reports?.sources.length ? await this.hourly(reports, daysOf(month)) : undefined,
      feed: flights && (await this.feed(flights, reports, month)),
    });
    return tablesOf(this.read).catch(() => this.withRead(this.context.options, tablesOf));
  }

  private async feed(flights: FlightsRead, reports: WeatherRead | undefined, wanted: Month): Promise<Feed | undefined> {
    const { predictor, week, airports } = this.model;
    const { map = [], stations = [], places } = flights;
    const tables = { map: [...map, ...week.lookups.map], stations: [...stations, ...week.lookups.stations], places };
    const all = flightMonths(flights, lookupsOf(tables, reports));
    // A feed that has only ids may not tell an airport's zone.
    for (const airport of all.flatMap((month) => month.airports)) {
      airport.zone ??= week.airports[airports.get(airport.name) ?? -1]?.zone;
    }
    const own = all.find(({ month }) => month === wanted);
    if (!own) return undefined;
    const settings = joinSettingsFor(scoringContext(predictor, this.context).options);
    const others = neighboursOf(own, all, settings);
    const frames = await withMonths(this.context, [own, ...others], ([month, ...neighbours]) =>
      call('readFeedMonth', { month, neighbours, settings, inputs: predictor.inputs }, this.context),
    );
    return new Feed(frames, own.airports, airports);
  }

  private async loadFetched(csv: string): Promise<HourlyWeather> {
    const { options, workspace } = this.context;
    const folder = join(tmpdir(), FETCHED_FOLDER);
    await mkdir(folder, { mode: 0o700 });
    try {
      const weather = join(folder, 'iem.csv');
      await writeFile(weather, csv);
      const today = Math.floor(Date.now() / 86_400_000);
      // The options that describe the user's own files don't describe this one.
      const plain = { ...options, weather, flights: undefined, mapping: undefined, weatherZone: undefined };
      return await this.withRead(plain, async ({ readWeather: reports }) => {
        const hourly = await this.hourly(reports!, { from: today - 1, to: today + 1 });
        for (const { pieces } of reports!.sources) if (pieces.length) await workspace.forget(pieces[0].file.ref);
        return hourly;
      });
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }
}

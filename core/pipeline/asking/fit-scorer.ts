import { basisOfColumn, type Basis } from '../../flights/features/basis';
import { isOwnColumn } from '../../flights/features/carried';
import { WEATHER_COLUMNS, isCalendar } from '../../flights/features/columns';
import { directionOf } from '../../flights/features/directions';
import { describeValue, type LabelledFlight } from '../../flights/features/labels';
import { recordFieldOf } from '../../flights/sources/flights/spellings';
import { cellAt, type Cell } from '../../frames/rows';
import { TopicScorer } from '../../model/predictor/topic-scorer';
import type { FittedModel, Input } from '../../model/scoring/model-file';
import type { Feed } from './feed';
import { HOURLY_READINGS, type HourlyWeather } from './hourly-weather';
import type { Planned } from './planner';
import type { Answer } from './question';

/** All that is known of a flight at its cutoff. */
export interface Known {
  flight: Planned;
  /** The model's levels for its airports. */
  levels: [origin: string, dest: string];
  /** Where each airport's readings are, if either has a report. */
  weather?: [origin: Reading, dest: Reading];
  /** Its row in the feed. `whole` if that has the day's schedule, and `running` if it has actual times up to the cutoff. */
  fed?: { feed: Feed; row: number; whole: boolean; running: boolean };
}
export type Reading = { table: HourlyWeather; row: number };

const MOST_REASONS = 5;
/** Log-odds. A smaller share moves a chance of 20% by under half a point. */
const LEAST_SHARE = 0.03;
/** Of the schedule's columns, a flight's own row tells these. The others need the whole day. */
const OWN_ROW = ['CRSArrTime', 'Distance', 'PlannedMinutes', 'Padding'];

const isCarried = (name: string): boolean => !isOwnColumn(name);

const fedCell = ({ fed }: Known, name: string): Cell => {
  const column = fed?.feed.features.columns[name];
  return column ? cellAt(column, fed.row) : null;
};

/** Where a column's value comes from. NaN, null and undefined are missing. */
export function sourceOf(name: string): (known: Known) => Cell | undefined {
  if (name === 'Carrier') return ({ flight }) => flight.code;
  if (name === 'OriginAirportID') return ({ levels }) => levels[0];
  if (name === 'DestAirportID') return ({ levels }) => levels[1];
  if (isCalendar(name)) return ({ flight }) => flight.date[name];
  if (WEATHER_COLUMNS.includes(name)) {
    const [end, reading] = [Number(name.endsWith('Dest')), name.replace(/(Origin|Dest)$/, '')];
    const place = HOURLY_READINGS.indexOf(reading);
    return ({ weather }) => {
      const found = weather?.[end];
      return found && found.row >= 0 ? found.table.reading(found.row, place) : null;
    };
  }
  if (basisOfColumn(name) === 'operations') return (known) => (known.fed?.running ? fedCell(known, name) : null);
  if (recordFieldOf(name) === 'FlightNumber') return (known) => fedCell(known, name) ?? known.flight.flight;
  const isOwn = OWN_ROW.includes(name) || isCarried(name);
  return (known) =>
    (known.fed && (isOwn || known.fed.whole) ? fedCell(known, name) : null) ?? known.flight.values[name];
}

/** One of a model's fits, which scores a flight and gives the reasons. */
export class FitScorer {
  /** Absent if the model has only this fit. */
  readonly basis?: Basis;
  readonly readsWeather: boolean;
  readonly readsOperations: boolean;
  /** After `score`: the inputs for which the training flights' usual value stood in. */
  readonly guessed: string[] = [];
  private readonly row: TopicScorer;
  private readonly sources: ReturnType<typeof sourceOf>[];
  /** Those that may be given as reasons. */
  private readonly topics: TopicScorer['topics'];
  /** Inputs of the schedule, whose absence training hardly saw, however optional their terms are. */
  private readonly scheduled: boolean[];
  private readonly carried: boolean[];

  constructor(fit: FittedModel) {
    const names = fit.inputs.map(({ name }) => name);
    this.basis = fit.basis;
    this.readsWeather = names.some((name) => WEATHER_COLUMNS.includes(name));
    this.readsOperations = names.some((name) => basisOfColumn(name) === 'operations');
    this.row = new TopicScorer(fit);
    this.topics = this.row.topics.filter(({ name }) => fit.reasons?.includes(name) ?? true);
    this.sources = names.map(sourceOf);
    this.scheduled = names.map((name) => basisOfColumn(name) === 'schedule');
    this.carried = names.map(isCarried);
  }

  /**
   * The chance, or NaN if the fit needs a value that isn't known.
   * @param guessing Lets the usual value stand in for any such.
   */
  score(known: Known, guessing: boolean): number {
    // An empty carried cell of a flight's own row is missing, as in training, unless the fit can't do without it.
    const asFed =
      known.fed && !guessing ? this.scoreWith(known, (place) => this.scheduled[place] && !this.carried[place]) : NaN;
    return Number.isNaN(asFed) ? this.scoreWith(known, (place) => guessing || this.scheduled[place]) : asFed;
  }

  private scoreWith(known: Known, mayGuess: (place: number) => boolean): number {
    const { inputs, numbers, texts } = this.row;
    this.guessed.length = 0;
    for (let place = 0; place < this.sources.length; place++) {
      const input = inputs[place];
      let value = this.sources[place](known) ?? NaN;
      if (Number.isNaN(value) && mayGuess(place)) value = this.guess(input);
      if (input.type === 'number') numbers[place] = Number(value);
      else texts[place] = Number.isNaN(value) ? null : String(value);
    }
    return 1 / (1 + Math.exp(-this.row.logOdds()));
  }

  /** No level is empty, so that one gets the mean effect. */
  private guess(input: Input): string | number {
    this.guessed.push(input.name);
    return input.type === 'number' ? input.median : '';
  }

  /** Whether an input's value can be given as the reason for a share. Some rain is below the mean, and is still rain. */
  private explains(place: number, share: number): boolean {
    const [input, value] = [this.row.inputs[place], this.row.numbers[place]];
    if (this.guessed.includes(input.name)) return false;
    if (input.type === 'text') return this.row.texts[place] !== null;
    const direction = directionOf(input.name);
    return !Number.isNaN(value) && (!direction || direction * (value - Math.fround(input.median)) > 0 === share > 0);
  }

  /** Of the last score: the topics that moved it most, each in the words of the input that did most of that. */
  reasons(flight: LabelledFlight): Answer['reasons'] {
    const { inputs, numbers, texts } = this.row;
    const shares = this.row.inputShares();
    const found: { place: number; share: number }[] = [];
    for (const { places } of this.topics) {
      let share = 0;
      for (const place of places) share += shares[place];
      if (Math.abs(share) < LEAST_SHARE) continue;
      let chief = places[0];
      for (const place of places) if (shares[place] * share > shares[chief] * share) chief = place;
      if (this.explains(chief, share)) found.push({ place: chief, share });
    }
    return found
      .sort((a, b) => Math.abs(b.share) - Math.abs(a.share))
      .slice(0, MOST_REASONS)
      .map(({ place, share }) => {
        const { name, type } = inputs[place];
        const value = type === 'text' ? texts[place] : numbers[place];
        return { text: describeValue(name, value, flight), share: Math.round(1000 * share) / 1000 };
      });
  }
}

import type { Day } from '../../base/calendar';
import type { Basis } from '../../flights/features/basis';
import { PAST_ACTUALS } from '../../flights/features/flights';
import { sqlName, sqlText } from '../../frames/sql';
import type { Predictor } from '../../model/predictor/predictor';

/** Counts of one day's flights, for the warnings. */
export type DayFacts = {
  day: Day;
  flights: number;
  scored: number;
  /** Flights whose cutoff is past the last weather report. */
  pastWeather: number;
  /** Flights whose cutoff is past the end of the files' actual times. */
  pastActuals: number;
  /** Scheduled departures, as hhmm. */
  earliest: number;
  latest: number;
  carriers: number;
  origins: number;
  /** Flights that were scored on the basis. */
  [on: `on ${string}`]: number;
  /** Flights that have a value for the input. */
  [has: `has ${string}`]: number;
  /** Flights at which a measure of traffic reaches its median in training. */
  [reaches: `reaches ${string}`]: number;
};

/** An input's column among the scored rows. Its own name, if it is a carried one, might be one of ours. */
export const inputColumn = (name: string): string => `input ${name}`;

/** The columns that count other flights, and so shrink when a file holds only some of a day's. */
export const TRAFFIC = ['OriginDepartures', 'OriginArrivals', 'DestArrivals', 'OriginDayArrivals', 'DestDayArrivals'];

export function trafficInputs({ inputs }: Predictor): { name: string; median: number }[] {
  return inputs.flatMap((input) => (input.type === 'number' && TRAFFIC.includes(input.name) ? [input] : []));
}

/** The joined columns that the facts need, beside the model's inputs. */
export const factColumns = ({ join }: Predictor): string[] => [
  'Cutoff',
  ...(join.recipe === 'live' ? [PAST_ACTUALS] : []),
];

/** The columns of DayFacts, as SQL over a day's scored rows. */
export function factsSql(predictor: Predictor, bases: readonly Basis[], lastHour: number): string[] {
  return [
    `Day AS day, count(*) AS flights, count(ScoreHigh) AS scored, count(*) FILTER (Cutoff > ${lastHour}) AS pastWeather`,
    'min(ScheduledDeparture) AS earliest, max(ScheduledDeparture) AS latest',
    'count(DISTINCT Carrier) AS carriers, count(DISTINCT Origin) AS origins',
    `count(*) FILTER (${factColumns(predictor).includes(PAST_ACTUALS) && `${PAST_ACTUALS} = 1`}) AS pastActuals`,
    ...predictor.inputs.map(({ name }) => `count(${sqlName(inputColumn(name))}) AS ${sqlName(`has ${name}`)}`),
    ...bases.map((basis) => `count(*) FILTER (Basis = ${sqlText(basis)}) AS ${sqlName(`on ${basis}`)}`),
    ...trafficInputs(predictor).map(
      ({ name, median }) =>
        `count(*) FILTER (${sqlName(inputColumn(name))} >= ${Number(median)}) AS ${sqlName(`reaches ${name}`)}`,
    ),
  ];
}

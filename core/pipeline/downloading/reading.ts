import { withLocalRun } from '../../engine/runner/local-run';
import type { BaseContext, SomeStep } from '../../engine/steps/step';
import type { LookupTables } from '../../flights/airports/records';
import type { Flown } from '../../flights/download/download';
import type { AirportName } from '../../flights/download/station-list';
import { flightMonths } from '../../flights/tables/months';
import { lookupsOf } from '../../flights/airports/roster';
import type { Downloaded, FlightSource, FlightsRead, WeatherRead } from '../../flights/sources/records/records';
import type { RunContext } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { readFlights } from '../reading/read-flights';
import { readWeather } from '../reading/read-weather';

/** What it takes to run the readers. In a run's own workspace, its later steps find their work cached. */
export type Reading = BaseContext<RunContext['options']>;

async function read<Output>(
  step: SomeStep<RunContext['options']>,
  context: Reading,
  paths: Pick<RunOptions, 'flights' | 'stations'>,
  download?: Downloaded,
): Promise<Output> {
  const others = { flights: undefined, weather: undefined, stations: undefined, download: undefined };
  // Flights that have yet to fly need their weather too.
  const options = { ...context.options, ...others, ...paths, outcomes: 'optional' };
  const run = { steps: [step], context: { ...context, options }, given: { download } };
  return withLocalRun(run, ({ outputs }) => outputs[step.name] as Output);
}

export async function readStationMap(context: Reading): Promise<LookupTables> {
  const { stations } = context.options;
  return stations ? read<WeatherRead>(readWeather, context, { stations }) : { map: [], stations: [], places: [] };
}

function airportsOf(sources: FlightSource[]): AirportName[] {
  const airports = sources.flatMap(({ pieces }) =>
    pieces.flatMap((piece: FlightSource['pieces'][number]) => piece.airports),
  );
  return [...new Map(airports.map(({ id, code }) => [`${id} ${code}`, { id, code }])).values()];
}

/** The days and airports of the option `flights`. An airport that they give by id alone gets its code from the tables. */
export async function flownIn(context: Reading, lookUps: LookupTables): Promise<Flown[]> {
  const flights = await read<FlightsRead>(readFlights, context, { flights: context.options.flights });
  return flightMonths(flights, lookupsOf(flights, lookUps));
}

export async function airportsInFile(
  context: Reading,
  file: string | Downloaded['flights'][number],
): Promise<AirportName[]> {
  const { sources } = await (typeof file === 'string'
    ? read<FlightsRead>(readFlights, context, { flights: file })
    : read<FlightsRead>(readFlights, context, {}, { flights: [file], weather: [] }));
  return airportsOf(sources);
}

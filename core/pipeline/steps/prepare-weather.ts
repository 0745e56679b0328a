import { join } from 'node:path';
import { InputError } from '../../base/errors';
import type { Step } from '../../engine/steps/step';
import { digestOfJson } from '../../engine/store/digest';
import { threaded } from '../../engine/threads/pool';
import { lookupsOf } from '../../flights/airports/roster';
import { joinSettingsFor } from '../../flights/features/recipes';
import type { HourlyFacts } from '../../flights/tables/hourly';
import { flightMonths, type FlightMonth, type PreparedWeather } from '../../flights/tables/months';
import { checkOutcome } from '../../flights/tables/outcomes';
import {
  LEGACY_WARNING,
  doubtfulZones,
  repeatsWarning,
  unknownZones,
  unlinkedAirports,
} from '../../flights/tables/warnings';
import { WeatherPlanner, hoursFor, reportDays, type Hours, type WeatherPiece } from '../../flights/tables/weather-plan';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import type { FlightOptions } from '../reading/needs-of';

type Needs = Pick<Outputs, 'readFlights' | 'readWeather'>;

interface Task {
  month: FlightMonth;
  hours: Hours;
  pieces: WeatherPiece[];
}

const call = threaded<typeof import('../../flights/tables/hourly')>('core/flights/tables/hourly');

/** For each month of flights, one row per airport and hour. */
export const prepareWeather: Step<RunOptions, Needs, PreparedWeather, Task, HourlyFacts> = {
  name: 'prepareWeather',
  version: 1,
  brief: true,

  async plan({ options }, { readFlights, readWeather }) {
    const lookups = lookupsOf(readFlights, readWeather);
    const months = flightMonths(readFlights, lookups);
    if (!months.length) throw new InputError('The flight files hold no flights.', 'Check the option flights.');
    const { recipe, lead, align, outcome } = joinSettingsFor(options);
    if (outcome && (options as FlightOptions).outcomes !== 'optional') checkOutcome(outcome, readFlights.sources);
    const planner = new WeatherPlanner(readWeather.sources, lookups, align);
    return months.map((month) => {
      const hours = hoursFor(month.days, lead);
      const pieces = planner.piecesFor(month, hours);
      // The plan is stored with its keys, so a long one goes in as its digest.
      const key = digestOfJson({
        hours: { ...hours },
        forecast: recipe !== 'classic',
        airports: month.airports.map(({ name }) => name),
        pieces: pieces.map(({ file, links }) => [file.digest, links]),
      });
      return { label: month.month, key, task: { month, hours, pieces } };
    });
  },

  build(context, { month, hours, pieces }, folder) {
    const input = {
      airports: month.airports.map(({ name }) => name),
      hours,
      forecast: context.options.recipe !== 'classic',
      out: join(folder, 'hourly.arrow'),
    };
    const files = pieces.map(({ file }) => file);
    const write = (paths: string[]): Promise<HourlyFacts> =>
      call('writeHourly', { ...input, pieces: pieces.map(({ links }, at) => ({ links, path: paths[at] })) }, context);
    return context.workspace.withFiles(files, write, context.signal);
  },

  async finish({ options }, parts, { readFlights, readWeather }) {
    const months = parts.map(({ task, result }) => ({ ...task.month, hourly: result.files[0] }));
    const lastHours = parts.flatMap(({ result }) => result.made.lastHour ?? []);
    const lastDay = reportDays(parts.at(-1)!.task.hours, options.align).to;
    const goesOn = readWeather.sources.some(({ pieces }) => pieces.some(({ days }) => days.from > lastDay));
    // A piece's edges serve its neighbours too, so only its own month counts its repeats.
    const repeats = parts.flatMap(({ task, result }) =>
      task.pieces.map(({ source, month }, at) => ({
        file: readWeather.sources[source].name,
        rows: month === task.month.month ? result.made.repeats[at] : 0,
      })),
    );
    const needsZones = options.recipe !== 'classic' || (readWeather.sources.length > 0 && options.align === 'utc');
    return {
      output: { months, lastHour: goesOn ? undefined : lastHours.length ? Math.max(...lastHours) : null },
      warnings: [
        ...(options.align === 'legacy' ? [LEGACY_WARNING] : []),
        ...unlinkedAirports(months),
        ...(needsZones ? [...unknownZones(months), ...doubtfulZones(months, readFlights)] : []),
        ...repeatsWarning('weather report', repeats),
      ],
    };
  },
};

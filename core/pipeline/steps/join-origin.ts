import { join } from 'node:path';
import type { Json } from '../../base/json';
import type { Step } from '../../engine/steps/step';
import { digestOfJson } from '../../engine/store/digest';
import { threaded } from '../../engine/threads/pool';
import { FEATURES_VERSION } from '../../flights/features/flights';
import { joinSettingsOf } from '../../flights/features/join-settings';
import { joinSettingsFor, wantsHindsight } from '../../flights/features/recipes';
import { widest } from '../../flights/tables/carried';
import type { OriginFacts } from '../../flights/tables/join';
import {
  mayRepeat,
  neighboursOf,
  totalCoverage,
  withMonths,
  type FlightMonth,
  type JoinOutputs,
  type JoinedAtOrigin,
  type PreparedWeather,
} from '../../flights/tables/months';
import { repeatsWarning } from '../../flights/tables/warnings';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

type Needs = Pick<Outputs, 'readFlights'> & Pick<JoinOutputs, 'prepareWeather'>;

interface Task {
  month: PreparedWeather['months'][number];
  neighbours: FlightMonth[];
}

const call = threaded<typeof import('../../flights/tables/join')>('core/flights/tables/join');

/** Every flight, cleaned, with its origin's weather at the cutoff. */
export const joinOrigin: Step<RunOptions, Needs, JoinedAtOrigin, Task, OriginFacts> = {
  name: 'joinOrigin',
  version: 3,
  brief: true,

  async plan({ options }, { prepareWeather: { months } }) {
    // What is known in advance matters only to the fit.
    const settings = joinSettingsOf({ ...joinSettingsFor(options), known: undefined });
    const { recipe } = settings;
    const keyOf = ({ pieces, airports }: FlightMonth): Json => ({
      pieces: pieces.map(({ file, fields }) => [file.digest, recipe === 'classic' ? null : fields]),
      ...(mayRepeat(pieces) && { repeatsBy: 'flight number' }),
      airports: airports.map(({ name, aliases, zone, code }) => ({
        name,
        aliases,
        zone,
        ...(recipe === 'live' && { code }),
      })),
    });
    return months.map((month) => {
      const neighbours = neighboursOf(month, months, settings);
      return {
        label: month.month,
        key: digestOfJson({
          ...settings,
          ...(recipe !== 'classic' && { features: FEATURES_VERSION }),
          ...(wantsHindsight(options) && { hindsight: true }),
          hourly: month.hourly.digest,
          months: [month, ...neighbours].map(keyOf),
        }),
        task: { month, neighbours },
      };
    });
  },

  build(context, task, folder) {
    const { options } = context;
    const settings = {
      ...joinSettingsFor(options),
      hindsight: wantsHindsight(options),
      out: join(folder, 'origin.arrow'),
    };
    return withMonths(context, [task.month, ...task.neighbours], ([month, ...neighbours]) =>
      context.workspace.withFiles(
        [task.month.hourly],
        ([hourly]) => call('joinAtOrigin', { ...settings, month, neighbours, hourly }, context),
        context.signal,
      ),
    );
  },

  async finish(_context, parts, { readFlights }) {
    const months = parts.map(({ task, result }) => {
      const { month, days, hourly } = task.month;
      const { flights, withOutcome, late } = result.made;
      return { month, days, flights, withOutcome, late, hourly, origin: result.files[0] };
    });
    const repeats = parts.flatMap(({ task, result }) =>
      task.month.pieces.map(({ source }, at) => ({
        file: readFlights.sources[source].name,
        rows: result.made.repeats[at],
      })),
    );
    const types = parts.flatMap(({ result: { made } }) => (made.carried ? [made.carried] : []));
    const carried =
      types[0] &&
      Object.fromEntries(Object.keys(types[0]).map((name) => [name, widest(types.map((month) => month[name]))]));
    const coverage = totalCoverage(parts.flatMap(({ result }) => result.made.coverage));
    return {
      output: { months, carried, coverage },
      warnings: repeatsWarning('flight', repeats),
    };
  },
};

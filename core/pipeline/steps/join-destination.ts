import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import type { DestinationFacts } from '../../flights/tables/join';
import { totalCoverage, type JoinOutputs, type JoinedAtBoth, type OriginMonth } from '../../flights/tables/months';
import { missingWeather } from '../../flights/tables/warnings';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

type Needs = Pick<Outputs, 'readWeather'> & Pick<JoinOutputs, 'prepareWeather' | 'joinOrigin'>;

const call = threaded<typeof import('../../flights/tables/join')>('core/flights/tables/join');

/** The destination's weather at the same cutoff. It leaves only its new columns. */
export const joinDestination: Step<RunOptions, Needs, JoinedAtBoth, OriginMonth, DestinationFacts> = {
  name: 'joinDestination',
  version: 1,
  brief: true,

  async plan(_context, { joinOrigin }) {
    return joinOrigin.months.map((month) => ({
      label: month.month,
      key: { origin: month.origin.digest, hourly: month.hourly.digest },
      task: month,
    }));
  },

  build(context, month, folder) {
    const out = join(folder, 'destination.arrow');
    return context.workspace.withFiles(
      [month.origin, month.hourly],
      ([origin, hourly]) => call('joinAtDestination', { origin, hourly, out }, context),
      context.signal,
    );
  },

  async finish(_context, parts, { readWeather, prepareWeather, joinOrigin }) {
    const months = parts.map(({ task: { origin, hourly, ...facts }, result }) => ({
      ...facts,
      withWeather: result.made.withWeather,
      files: { origin, hourly, destination: result.files[0] },
    }));
    const coverage = totalCoverage([...joinOrigin.coverage, ...parts.flatMap(({ result }) => result.made.coverage)]);
    const airportsWithoutWeather = coverage
      .filter(({ covered }) => !covered)
      .map(({ airport, flights }) => ({ airport, flights }))
      .sort((a, b) => b.flights - a.flights || (a.airport < b.airport ? -1 : 1));
    return {
      output: {
        months,
        carried: joinOrigin.carried,
        airports: coverage.map(({ airport }) => airport),
        airportsWithoutWeather,
      },
      // With no weather at all, the fit names the terms that it has to drop.
      warnings: readWeather.sources.length ? missingWeather(airportsWithoutWeather, prepareWeather.months) : [],
    };
  },
};

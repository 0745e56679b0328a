import { join } from 'node:path';
import type { Step } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import { joinSettingsFor, wantsHindsight } from '../../flights/features/recipes';
import { isAirportNumber, type Exchange } from '../../flights/tables/exchange';
import { withJoined, type JoinOutputs } from '../../flights/tables/months';
import type { JoinedTable } from '../../flights/tables/outputs';
import { partitionsOf, type Slice } from '../../flights/tables/partitions';
import type { RunOptions } from '../options/options';

type Needs = Pick<JoinOutputs, 'joinDestination'>;

interface Task {
  slices: Slice[];
  exchange: Exchange;
}

const call = threaded<typeof import('../../flights/tables/export')>('core/flights/tables/export');

/** The joined table as a folder of Parquet or CSV files: one a month, or exactly `partitions`. */
export const exportPartitions: Step<RunOptions, Needs, JoinedTable, Task, null> = {
  name: 'exportPartitions',
  version: 2,
  brief: true,

  async plan({ options }, { joinDestination: { months, airports, carried } }) {
    const { recipe, outcome } = joinSettingsFor(options);
    const exchange = {
      format: options.exchange,
      recipe,
      ...(outcome && { outcome }),
      ...(wantsHindsight(options) && { hindsight: true as const }),
      ...(carried && { carried }),
      numberedAirports: airports.every(isAirportNumber),
    };
    return partitionsOf(months, options.partitions).map(({ label, slices }) => ({
      label,
      key: {
        exchange,
        // A key's names are sorted, and the columns' order is the user's.
        ...(carried && { order: Object.keys(carried) }),
        slices: slices.map(({ files, from, to }) => [
          files.origin.digest,
          files.destination.digest,
          files.hourly.digest,
          from,
          to,
        ]),
      },
      task: { slices, exchange },
    }));
  },

  async build(context, { slices, exchange }, folder) {
    const out = join(folder, `joined.${exchange.format}`);
    await withJoined(
      context,
      slices.map(({ files }) => files),
      (months) => {
        const local = slices.map(({ from, to }, at) => ({ files: months[at], from, to }));
        return call('writePartition', { slices: local, exchange, out }, context);
      },
    );
    return null;
  },

  async finish(context, parts, { joinDestination: { months, airportsWithoutWeather } }) {
    const { exchange } = parts[0].task;
    const named = parts.map(({ label, result }) => [`${label}.${exchange.format}`, result.files[0]] as const);
    const { ref, files } = await context.workspace.gather('joined', Object.fromEntries(named), context);
    const facts = months.map(({ month, days, flights, withOutcome, late, withWeather }) => {
      return { month, days, flights, withOutcome, late, withWeather };
    });
    const flights = months.reduce((sum, month) => sum + month.flights, 0);
    const noOutcome = months.reduce((left, month) => left - month.withOutcome, flights);
    return {
      output: { folder: ref, files, exchange, months: facts, airportsWithoutWeather },
      summary: { rows: { flights, noOutcome }, files: { joined: context.workspace.locate(ref) } },
    };
  },
};

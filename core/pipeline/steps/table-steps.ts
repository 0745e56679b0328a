import type { SomeStep } from '../../engine/steps/step';
import type { RunOptions } from '../options/options';
import { readFlights } from '../reading/read-flights';
import { readWeather } from '../reading/read-weather';
import { exportPartitions } from './export-partitions';
import { importBinary } from './import-binary';
import { joinDestination } from './join-destination';
import { joinOrigin } from './join-origin';
import { prepareWeather } from './prepare-weather';

/** The steps from raw files to the binary table. */
export const TABLE_STEPS: SomeStep<RunOptions>[] = [
  readFlights,
  readWeather,
  prepareWeather,
  joinOrigin,
  joinDestination,
  exportPartitions,
  importBinary,
];

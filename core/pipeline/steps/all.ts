import type { SomeStep } from '../../engine/steps/step';
import type { RunOptions } from '../options/options';
import { readFlights } from '../reading/read-flights';
import { readWeather } from '../reading/read-weather';
import { download } from './download';
import { evaluate } from './evaluate';
import { exportPartitions } from './export-partitions';
import { fit } from './fit';
import { importBinary } from './import-binary';
import { joinDestination } from './join-destination';
import { joinOrigin } from './join-origin';
import { persistModel } from './persist-model';
import { prepareWeather } from './prepare-weather';
import { withRegistryCheck } from './same-outcome';
import { split } from './split';
import { withStrayDateErrors } from './stray-dates';

type DelayStep = SomeStep<RunOptions>;

/** For a step whose `finish` only sums up, and so is safe in a dry run. */
const withPreview = (step: DelayStep): DelayStep => ({ ...step, preview: (...input) => step.finish(...input) });

/** The steps that `delayGraph` names. */
export const delaySteps: readonly DelayStep[] = [
  withRegistryCheck(download),
  withPreview(withRegistryCheck(readFlights)),
  ...[readWeather, prepareWeather, joinOrigin, joinDestination, exportPartitions].map(withPreview),
  ...[importBinary, split, fit, evaluate].map(withStrayDateErrors).map(withPreview),
  persistModel,
];

import type { FlightPredictor, PredictorOptions } from '../core/pipeline/asking/open';
import { resourcesOf } from './resources';

/** What `crosswind serve` answers with, for a program of your own. It needs no Temporal server. */
export async function openPredictor(options: PredictorOptions = {}): Promise<FlightPredictor> {
  const { openFlightPredictor } = await import('../core/pipeline/asking/open');
  return openFlightPredictor(options, resourcesOf());
}

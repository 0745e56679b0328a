import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { FlightPredictor } from '../../core/pipeline/asking/open';
import type { Answer } from '../../core/pipeline/asking/question';

type About = { name: string; help: string; labelNames: string[]; registers: Registry[] };

const SECONDS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.01, 0.05, 0.25, 1, 5];

/** What `/metrics` tells Prometheus. No label has text from a request. */
export class Metrics {
  readonly registry = new Registry();
  private readonly seconds: Histogram;
  private readonly refused: Counter;
  private readonly answers: Counter;

  constructor(predictor: FlightPredictor) {
    const about = (name: string, help: string, ...labelNames: string[]): About => ({
      name: `crosswind_${name}`,
      help,
      labelNames,
      registers: [this.registry],
    });
    this.seconds = new Histogram({ ...about('predict_seconds', 'Time to answer a request'), buckets: SECONDS });
    this.refused = new Counter(about('failed_requests_total', 'Requests that got an error', 'status'));
    this.answers = new Counter(about('predictions_total', 'Flights that were answered', 'model', 'basis'));
    new Gauge({
      ...about('served_version', 'The version of each model that is served', 'model'),
      collect() {
        this.reset();
        for (const { name, version } of predictor.models()) this.set({ model: name }, version);
      },
    });
  }

  answered(answers: readonly Answer[], startedMs: number): void {
    for (const { model, basis } of answers) this.answers.inc({ model: model.name, basis });
    this.seconds.observe((performance.now() - startedMs) / 1000);
  }

  failed(status: number): void {
    this.refused.inc({ status });
  }
}

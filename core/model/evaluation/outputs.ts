import type { FileRef } from '../../engine/store/workspace';
import type { MinutesTest } from '../minutes/fit-minutes';
import type { Basis, Tested } from '../scoring/model-file';
import type { WorstValue } from './worst-values';

export interface Metrics {
  auc: number;
  logLoss: number;
  brier: number;
}

/** The flights scored at `threshold` or above. A curve has a few hundred points, from the highest threshold down. */
export interface CurvePoint {
  threshold: number;
  truePositives: number;
  falsePositives: number;
}

export interface Performance {
  rows: number;
  late: number;
  metrics: Metrics;
  curve: CurvePoint[];
}

export interface GroupPerformance {
  group: string;
  rows: number;
  late: number;
  /** Null for a group with one class. */
  auc: number | null;
}

/** Of the training flights' late share, and of that by carrier, route and hour, on the test flights. */
export type Baselines = Record<'constant' | 'history', Pick<Metrics, 'auc' | 'logLoss'>>;

/** The test of a fit that answers. `lossError` is the standard error of its log loss less the constant's. */
export interface Answering {
  basis?: Basis;
  logLoss: number;
  lossError: number;
}

/** Of the richest fit that answers, unless a field says otherwise. */
export interface Evaluation extends Performance {
  /** 95%, by DeLong's method. */
  aucInterval: [number, number];
  calibration: { rows: number; predicted: number; observed: number }[];
  byMonth: GroupPerformance[];
  byCarrier: GroupPerformance[];
  /** The busiest origins. */
  byAirport: GroupPerformance[];
  /** For each of the model's terms, how far it moves a test flight's log-odds on average, either way. */
  influence: number[];
  /** Each basis's fit on these same flights, the richest first. Absent if the model is not fitted by basis. */
  bases?: ({ basis: Basis; unproven?: true; untested?: true } & Tested)[];
  baselines: Baselines;
  /** For each basis, if the model has minutes. */
  minutes?: MinutesTest[];
  answering: Answering[];
  /** By input. */
  worst: Record<string, WorstValue>;
}

/** Two models on the test rows that both can score. */
export interface Comparison {
  challenger: Performance;
  champion: Performance;
}

/** The output of `evaluate`. */
export interface Evaluated {
  evaluation: Evaluation;
  /** The first 1,000 scored test rows, as CSV. */
  sample: FileRef;
  predictions: FileRef;
  /** The fitted model with each basis's test figures, if it has bases. */
  model?: FileRef;
}

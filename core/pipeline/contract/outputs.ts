import type { StepContext, StepReport } from '../../engine/steps/step';
import type { Downloaded, FlightsRead, WeatherRead } from '../../flights/sources/records/records';
import type { BinaryTable, JoinedTable } from '../../flights/tables/outputs';
import type { Evaluated, Evaluation, Metrics } from '../../model/evaluation/outputs';
import type { Standing } from '../../model/registry/register';
import type { FitFacts } from '../../model/scoring/model-file';
import type { Fitted, RowCounts, Split } from '../../model/split/outputs';
import type { RunOptions } from '../options/options';

export type RunContext = StepContext<RunOptions>;

/** The output of `persistModel`. */
export interface Persisted {
  model: { name: string } & Standing;
  /** An earlier run made this version, and this one added none. */
  unchanged: boolean;
  files: { model: string; sample: string; report: string };
}

/** What the delay model's steps hand on, by name. The joins' outputs stay within core/tables. */
export interface Outputs {
  download?: Downloaded;
  readFlights: FlightsRead;
  readWeather: WeatherRead;
  exportPartitions: JoinedTable;
  importBinary: BinaryTable;
  split: Split;
  fit: Fitted;
  evaluate: Evaluated;
  persistModel: Persisted;
}

/** The result of `trainDelayModel`: its steps' summaries, merged. What `until` cut off is absent. */
export interface TrainResult {
  workflowId: string;
  model?: Persisted['model'];
  /** The data, settings and model were those of an earlier version, so `model` is that one and none was added. */
  unchanged?: true;
  /** `rejected` counts the flight files' unreadable lines, which are no part of `flights`. */
  rows?: Partial<RowCounts> & { rejected: number };
  fit?: FitFacts;
  metrics?: Metrics;
  baselines?: Evaluation['baselines'];
  /** For `forecast` and `live`, each basis's fit on the test flights. `metrics` are those of the first that isn't `unproven`. */
  bases?: Evaluation['bases'];
  steps: StepReport[];
  /** The reading of raw files, which comes before `prepareWeather`. */
  reads: StepReport[];
  files: Partial<
    Persisted['files'] & {
      joined: string;
      binary: string;
      predictions: string;
      rejects: string;
      weatherRejects: string;
    }
  >;
  warnings: string[];
}

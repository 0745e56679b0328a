import type { StepReport } from '../../engine/steps/step';
import type { JoinedTable } from '../../flights/tables/outputs';
import type { Comparison, Evaluation } from '../evaluation/outputs';
import type { Watch } from '../evaluation/watch';
import type { ModelFile } from '../scoring/model-file';
import type { RowCounts, Split } from '../split/outputs';

/** All that a report shows. */
export interface ReportContents {
  model: ModelFile;
  evaluation: Evaluation;
  rows: RowCounts & { rejected: number };
  periods: Pick<Split, 'train' | 'test'>;
  coverage: Pick<JoinedTable, 'months' | 'airportsWithoutWeather'>;
  /** As the flight files name them, oldest first, with any repeats. */
  airports?: { id?: string; code?: string; flights: number }[];
  promotion: { promoted: boolean; held?: boolean; reason: string };
  /** Absent if there is no champion, or it can't be compared. */
  champion?: { version: number; comparison: Comparison };
  /** The version before this one, and what has changed since, a sentence each. */
  previous?: { model: ModelFile; changes: string[] };
  /** How the champions did on days that they never saw, oldest first. */
  watches?: Watch[];
  steps: StepReport[];
  warnings: string[];
}

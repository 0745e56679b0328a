import type { JoinSettings } from '../../flights/features/join-settings';
import type { MonthFacts } from '../../flights/tables/outputs';
import type { Metrics } from '../evaluation/outputs';
import type { FitFacts } from '../scoring/model-file';
import type { RowCounts, Split } from '../split/outputs';

/** Two digests of a version's data. Data is the same if either agrees. */
export interface DataDigests {
  /** Of the records and look-up tables as they were read, which the exchange format can't change. */
  raw: string;
  /** Of the joined table, which reports that no flight uses can't change. */
  joined: string;
}

/** The settings that shape a model, with the recipe's defaults filled in and `test` as dates. */
export interface Settings extends JoinSettings {
  formula: string;
  ridge: number | 'auto';
  maxIterations: number;
  test: string;
}

/** A version's line in the ledger. */
export interface VersionEntry {
  version: number;
  createdAt: string;
  workflowId: string;
  /** Tells apart the runs that share a workflow id. */
  runStartedAt: string;
  data: DataDigests;
  settings: Settings;
  converged: boolean;
  metrics: Metrics;
  /** What the promotion rule said when the version was added. */
  verdict: Verdict;
}

export interface Verdict {
  promoted: boolean;
  reason: string;
}

/** version.json: a version's line, and what is too long for the ledger. */
export interface VersionRecord extends VersionEntry {
  format: 1;
  name: string;
  rows: RowCounts & { rejected: number };
  fit: FitFacts;
  periods: Pick<Split, 'train' | 'test'>;
  months: MonthFacts[];
  /** Since the version before, a sentence each. */
  changes: string[];
  /** Those of the steps before persistModel. */
  warnings: string[];
  oddMonths: string[];
}

export interface Decision {
  at: string;
  version: number;
  action: 'promoted' | 'refused' | 'rolled back';
  /** `gate` is the stored word for the promotion rule. */
  by: 'gate' | 'user';
  reason: string;
}

/** In the order in which they are written, so that a folder with a model file is whole. */
export const VERSION_FILES = {
  record: 'version.json',
  sample: 'sample.csv',
  report: 'report.html',
  model: 'model.json',
} as const;
export type VersionFile = keyof typeof VERSION_FILES;

/** registry.json: all that can change about one model name. */
export interface Ledger {
  format: 1;
  name: string;
  /** The highest number ever given. It stays when gc removes versions. */
  lastNumber: number;
  /** Oldest first. */
  versions: VersionEntry[];
  /** The line of champions, the present one last. A rollback steps back along it. */
  champions: number[];
  /** After a user's choice of champion: the data with which the promotion rule promotes nothing. */
  hold?: DataDigests;
  decisions: Decision[];
}

export const championOf = (ledger: Ledger): VersionEntry | undefined =>
  ledger.versions.find(({ version }) => version === ledger.champions.at(-1));

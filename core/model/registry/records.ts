import type { JoinSettings } from '../../flights/features/join-settings';
import type { Downloaded } from '../../flights/sources/records/records';
import type { MonthFacts } from '../../flights/tables/outputs';
import type { Metrics } from '../evaluation/outputs';
import type { Watch } from '../evaluation/watch';
import type { FitFacts } from '../scoring/model-file';
import type { RowCounts, Split } from '../split/outputs';

/** Two digests of a version's data. Data is the same if either agrees. */
export interface DataDigests {
  /** Of the records and look-up tables as they were read, which the exchange format can't change. */
  raw: string;
  /** Of the joined table, which reports that no flight uses can't change. */
  joined: string;
}

export const sameData = (a: DataDigests, b: DataDigests): boolean => a.raw === b.raw || a.joined === b.joined;

/**
 * The settings that shape a model, with the recipe's defaults filled in and periods as dates.
 * An optional one is absent at its default, as it is from versions that are older than the setting.
 */
export interface Settings extends JoinSettings {
  formula: string;
  ridge: number | 'auto';
  maxIterations: number;
  test: string;
  learner?: string;
  trainOn?: string;
  where?: string;
  refit?: boolean;
}

export interface RunName {
  workflowId: string;
  /** Tells apart the runs that share a workflow id. */
  runStartedAt: string;
}

/** A version's line in the ledger. */
export interface VersionEntry extends RunName {
  version: number;
  createdAt: string;
  data: DataDigests;
  settings: Settings;
  converged: boolean;
  metrics: Metrics;
  /** What the promotion rule said when the version was added. */
  verdict: Verdict;
}

export interface Verdict {
  promoted: boolean;
  /** Not refused, but left for a person to decide. */
  held?: true;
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
  /** How the champion had done on the days that were new in this version's run. */
  watch?: Watch;
  /** The ledger's `best` once this version was promoted. */
  best?: number;
  /** What its run downloaded, so that its test flights can be read again. */
  downloaded?: Downloaded;
}

export interface Decision {
  at: string;
  version: number;
  action: 'promoted' | 'refused' | 'held' | 'rolled back';
  /** `gate` is the stored word for the promotion rule. */
  by: 'gate' | 'user';
  reason: string;
  /** What the run measured of the champion before it decided. */
  watch?: Watch;
  /** The run that decided, if it is not the one that made the version. */
  run?: RunName;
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
  /** An earlier champion that none since has equalled. A new version must come near it too. */
  best?: number;
  /** After a user's choice of champion: the data with which the promotion rule promotes nothing. */
  hold?: DataDigests;
  decisions: Decision[];
  /** When it was rebuilt from the versions' folders, having been lost. */
  rebuiltAt?: string;
}

export const entryOf = (ledger: Ledger, version: number | undefined): VersionEntry | undefined =>
  ledger.versions.find((entry) => entry.version === version);

export const championOf = (ledger: Ledger): VersionEntry | undefined => entryOf(ledger, ledger.champions.at(-1));

export const actionOf = ({ promoted, held }: Verdict): 'promoted' | 'held' | 'refused' =>
  promoted ? 'promoted' : held ? 'held' : 'refused';

/** The decision that made the present champion. */
export const crowningOf = (ledger: Ledger): Decision | undefined =>
  ledger.decisions.findLast(({ action }) => action === 'promoted' || action === 'rolled back');

export const wasChampion = ({ decisions }: Ledger, version: number): boolean =>
  decisions.some((decision) => decision.version === version && decision.action === 'promoted');

/** Whether a version is held, and neither it nor a later one has been promoted in its stead. */
export const isWaiting = (ledger: Ledger, { version, verdict }: VersionEntry): boolean =>
  verdict.held === true && version > (ledger.champions.at(-1) ?? 0) && !wasChampion(ledger, version);

export const watchesOf = ({ decisions }: Ledger): Watch[] => decisions.flatMap(({ watch }) => watch ?? []);

export const emptyLedger = (name: string): Ledger => ({
  format: 1,
  name,
  lastNumber: 0,
  versions: [],
  champions: [],
  decisions: [],
});

/** The ledger with a new version, and with what the promotion rule said of it. */
export function withVersion(ledger: Ledger, record: VersionRecord): Ledger {
  const { version, createdAt, workflowId, runStartedAt, data, settings, converged, metrics, verdict, watch } = record;
  const entry = { version, createdAt, workflowId, runStartedAt, data, settings, converged, metrics, verdict };
  const decision: Decision = {
    ...{ at: createdAt, version, action: actionOf(verdict), by: 'gate', reason: verdict.reason },
    ...(watch && { watch }),
  };
  return {
    ...ledger,
    lastNumber: version,
    versions: [...ledger.versions, entry],
    champions: verdict.promoted ? [...ledger.champions, version] : ledger.champions,
    best: verdict.promoted ? record.best : ledger.best,
    // A trial on other files that is not promoted must not free the data that a person has ruled on.
    hold: verdict.promoted ? undefined : ledger.hold,
    decisions: [...ledger.decisions, decision],
  };
}

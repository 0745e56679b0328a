import type { Store } from '../../engine/store/store';
import type { Guard } from '../../engine/store/workspace';
import type { Comparison } from '../evaluation/outputs';
import type { ReportContents } from '../report/contents';
import type { FittedModel, ModelFile } from '../scoring/model-file';
import { changesBetween } from './changes';
import { documentText } from './document';
import { sameData, sameIdentity } from './identity';
import { changeLedger, versionFolders, type Change } from './ledger';
import { oddMonths } from './odd-months';
import { judge } from './promotion';
import { championOf, type Decision, type Ledger, type Verdict, type VersionEntry, type VersionRecord } from './records';
import { sameModel } from './same-model';
import { findVersion, hasEveryFile, type Version } from './versions';

type Decided = 'format' | 'version' | 'createdAt' | 'converged' | 'verdict' | 'changes' | 'oddMonths';

/** A run's model. The costly parts are functions, since a run with nothing new only loads it. */
export interface Candidate {
  facts: Omit<VersionRecord, Decided>;
  madeBy: Pick<ModelFile['madeBy'], 'settings' | 'files'>;
  tolerance: number;
  load(): Promise<{ fitted: FittedModel; sample: string }>;
  compare(challenger: FittedModel, champion: FittedModel): Promise<Comparison | undefined>;
  render(contents: Pick<ReportContents, 'model' | 'promotion' | 'champion' | 'previous' | 'warnings'>): Promise<string>;
}

export interface Registered extends Verdict {
  version: number;
  /** An earlier run had made this version. */
  unchanged: boolean;
  /** As the version records them, whatever this run measured. */
  figures: Pick<VersionRecord, 'metrics' | 'fit'>;
  warnings: string[];
}

const refusal = (name: string, version: number, { promoted, reason }: Verdict): string[] =>
  promoted ? [] : [`${name}@${version} is not promoted, and the champion stays. ${reason}`];

const isSameRun = (a: VersionEntry, b: Candidate['facts']): boolean =>
  a.workflowId === b.workflowId && a.runStartedAt === b.runStartedAt;

/** The version that this run has added already, or the latest if that has its data, settings and model. */
async function findRepeat(store: Store, ledger: Ledger, candidate: Candidate): Promise<VersionRecord | undefined> {
  const { facts, madeBy } = candidate;
  const entry = ledger.versions.findLast(
    (one) => (one === ledger.versions.at(-1) || isSameRun(one, facts)) && sameIdentity(one, facts),
  );
  if (!entry || !(await hasEveryFile(store, facts.name, entry.version))) return undefined;
  const { record, model } = await findVersion(store, facts.name, entry.version);
  if (!record || !model) return undefined;
  const { fitted } = await candidate.load();
  return sameModel({ record, model }, { record: facts, model: { ...fitted, madeBy } }) ? record : undefined;
}

async function nextVersion(
  store: Store,
  ledger: Ledger,
  candidate: Candidate,
): Promise<Change & { record: VersionRecord }> {
  const { facts, tolerance } = candidate;
  const { name, workflowId, runStartedAt, data, settings, metrics } = facts;
  // A ledger that was deleted, or restored from an old copy, doesn't know every folder.
  const version = Math.max(ledger.lastNumber, ...(await versionFolders(store, name))) + 1;
  const createdAt = new Date().toISOString();
  const reigning = championOf(ledger);
  const leftOf = async (entry?: VersionEntry): Promise<Partial<Version>> =>
    entry ? findVersion(store, name, entry.version) : {};
  const [{ fitted, sample }, champion, last] = await Promise.all([
    candidate.load(),
    leftOf(reigning),
    leftOf(ledger.versions.at(-1)),
  ]);
  const previous = last.record && last.model && { record: last.record, model: last.model };
  const heading = { format: 1 as const, name, version };
  const model: ModelFile = { ...heading, ...fitted, madeBy: { workflowId, createdAt, ...candidate.madeBy } };

  const { comparison, ...verdict } = await judge({
    challenger: facts,
    // Its model file is enough to defend a champion.
    champion: reigning && (champion.model ? { ...reigning, periods: champion.record?.periods } : 'lost'),
    hold: ledger.hold,
    tolerance,
    compare: async () => champion.model && candidate.compare(fitted, champion.model),
  });
  const converged = facts.fit.converged;
  const entry: VersionEntry = {
    version,
    createdAt,
    workflowId,
    runStartedAt,
    data,
    settings,
    converged,
    metrics,
    verdict,
  };
  const record: VersionRecord = {
    ...heading,
    ...entry,
    ...facts,
    changes: previous ? changesBetween(previous, { record: facts, model }) : [],
    oddMonths: oddMonths(facts.months, champion.record?.months),
  };
  const report = await candidate.render({
    model,
    promotion: verdict,
    champion: reigning && comparison && { version: reigning.version, comparison },
    previous: previous && { model: previous.model, changes: record.changes },
    warnings: [...facts.warnings, ...record.oddMonths, ...refusal(name, version, verdict)],
  });

  const action = verdict.promoted ? 'promoted' : 'refused';
  const decision: Decision = { at: createdAt, version, action, by: 'gate', reason: verdict.reason };
  return {
    record,
    files: { record: documentText(record), sample, report, model: `${JSON.stringify(model)}\n` },
    ledger: {
      ...ledger,
      lastNumber: version,
      versions: [...ledger.versions, entry],
      champions: verdict.promoted ? [...ledger.champions, version] : ledger.champions,
      hold: ledger.hold && sameData(ledger.hold, data) ? ledger.hold : undefined,
      decisions: [...ledger.decisions, decision],
    },
  };
}

/** How a version stands now, which a user may have changed since the promotion rule spoke. */
function standing(ledger: Ledger, { version, verdict }: VersionEntry): Verdict {
  const promoted = ledger.champions.at(-1) === version;
  const cause = ledger.decisions.findLast(({ action }) => action !== 'refused');
  if (!cause || (!promoted && !verdict.promoted)) return verdict;
  return {
    promoted,
    reason: promoted ? cause.reason : `The champion is now version ${cause.version}: ${cause.reason}`,
  };
}

/** Adds a run's model as the next version and puts it to the promotion rule, unless the registry has it already. */
export async function register(store: Store, candidate: Candidate, guard: Guard): Promise<Registered> {
  const { facts } = candidate;
  let record!: VersionRecord;
  const decide = async (ledger: Ledger): Promise<Change | undefined> => {
    const repeat = await findRepeat(store, ledger, candidate);
    const change = repeat ? undefined : await nextVersion(store, ledger, candidate);
    record = repeat ?? change!.record;
    return change;
  };
  const ledger = await changeLedger(store, facts.name, decide, async () => {
    guard.signal.throwIfAborted();
    await guard.assertInSession();
  });
  const verdict = standing(ledger, record);
  return {
    version: record.version,
    ...verdict,
    unchanged: !isSameRun(record, facts),
    figures: { metrics: record.metrics, fit: record.fit },
    warnings: [...record.oddMonths, ...refusal(facts.name, record.version, verdict)],
  };
}

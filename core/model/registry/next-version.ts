import type { Period } from '../../base/calendar';
import { allEnded } from '../../base/limit';
import type { Store } from '../../engine/store/store';
import type { StoredWeek } from '../../flights/week/stored-week';
import type { Comparison } from '../evaluation/outputs';
import type { Measured, Watch } from '../evaluation/watch';
import { termChanges } from '../predictor/term-changes';
import type { ReportContents } from '../report/contents';
import type { FittedModel, ModelFile } from '../scoring/model-file';
import { modelsCommand } from './champion';
import { changesBetween } from './changes';
import { documentText } from './document';
import { driftText, unwatchedDays, watchOf } from './drift';
import { changedSettings } from './identity';
import { versionFolders } from './layout';
import type { Change } from './ledger';
import { oddMonths } from './odd-months';
import { judge, type Challenger, type Defender, type Rule, type Ruling } from './promotion';
import { entryOf, watchesOf, withVersion, type Ledger, type Verdict, type VersionRecord } from './records';
import { findVersion, type Version } from './versions';

type Decided =
  'format' | 'version' | 'createdAt' | 'converged' | 'verdict' | 'changes' | 'oddMonths' | 'watch' | 'best';
type Rendered = 'model' | 'promotion' | 'champion' | 'previous' | 'watches' | 'warnings';

/** A run's model. The costly parts are functions, since a run with nothing new only loads it. */
export interface Candidate {
  facts: Omit<VersionRecord, Decided>;
  madeBy: Pick<ModelFile['madeBy'], 'settings' | 'files'>;
  tested: Challenger['tested'];
  rule: Rule;
  load(): Promise<{ fitted: FittedModel; sample: string }>;
  usualWeek(): Promise<StoredWeek>;
  /** Both on the run's test flights. Undefined if they have none in common. */
  compare(challenger: FittedModel, champion: FittedModel): Promise<Comparison | undefined>;
  /** A model on the run's flights of those days. Undefined if it can score none. */
  measure(model: FittedModel, days: Period): Promise<Measured | undefined>;
  render(contents: Pick<ReportContents, Rendered>): Promise<string>;
}

export function notPromotedWarning(name: string, version: number, { promoted, held, reason }: Verdict): string[] {
  return promoted ? [] : [`${name}@${version} is not promoted${held ? ', but held for review' : ''}. ${reason}`];
}

export const driftWarning = (name: string, watch?: Watch): string[] => (watch?.drift ? [driftText(name, watch)] : []);

/** The last of these versions whose model file is sound. */
async function defenderAmong(store: Store, ledger: Ledger, versions: number[]): Promise<Defender | undefined> {
  for (const version of versions.toReversed()) {
    const entry = entryOf(ledger, version);
    const { model, record } = await findVersion(store, ledger.name, version);
    if (entry && model) return { ...entry, model, record };
  }
  return undefined;
}

async function watchChampion(
  ledger: Ledger,
  candidate: Candidate,
  champion: Defender | undefined,
  last: Partial<Version>,
): Promise<Watch | undefined> {
  const { months, settings } = candidate.facts;
  if (!champion?.record || champion.version !== ledger.champions.at(-1)) return undefined;
  // Its own test was of other flights, so a trial on some of them says nothing of a fall.
  if (changedSettings(champion.settings, settings).includes('where')) return undefined;
  const watches = watchesOf(ledger);
  const fresh = unwatchedDays(champion.record, watches, last.record?.months ?? [], months);
  // Files that are mended after a drift may have the same counts as before, so only measuring again can tell.
  const latest = watches.at(-1);
  const doubted = !fresh && latest?.drift && latest.version === champion.version ? latest : undefined;
  const days = fresh ?? doubted?.days;
  if (!days) return undefined;
  const measured = await candidate.measure(champion.model, days);
  const watch = measured && watchOf(champion.record, days, measured);
  return doubted && watch?.drift ? undefined : watch;
}

function verdictOf(store: Store, { name, champions }: Ledger, version: number, { action, reason }: Ruling): Verdict {
  if (action === 'promoted') return { promoted: true, reason };
  const stays = champions.length ? `Version ${champions.at(-1)} stays the champion.` : 'There is no champion yet.';
  if (action === 'refused') return { promoted: false, reason: `${reason} ${stays}` };
  const command = modelsCommand(store, 'promote', `${name}@${version}`);
  return { promoted: false, held: true, reason: `${reason} ${stays} To promote version ${version}, run: ${command}` };
}

/** Measures the champion on the new days, puts the run's model to the promotion rule, and writes the report. */
async function assess(
  store: Store,
  ledger: Ledger,
  candidate: Candidate,
): Promise<{ record: VersionRecord; model: ModelFile; sample: string; report: string; next: Ledger }> {
  const { facts, tested, rule } = candidate;
  const { name, workflowId } = facts;
  // A ledger that was restored from an old copy doesn't know every folder.
  const version = Math.max(ledger.lastNumber, ...(await versionFolders(store, name))) + 1;
  const createdAt = new Date().toISOString();
  const latest = ledger.versions.at(-1);
  const [{ fitted, sample }, defender, best, last] = await Promise.all([
    candidate.load(),
    defenderAmong(store, ledger, ledger.champions),
    defenderAmong(store, ledger, ledger.best ? [ledger.best] : []),
    latest ? findVersion(store, name, latest.version) : ({} as Partial<Version>),
  ]);
  const previous = last.record && last.model && { record: last.record, model: last.model };
  const heading = { format: fitted.format, name, version };
  const model: ModelFile = { ...heading, ...fitted, madeBy: { workflowId, createdAt, ...candidate.madeBy } };

  const watch = await watchChampion(ledger, candidate, defender, last);
  const ruling = await judge({
    challenger: { ...facts, version, model, tested },
    rule,
    champions: ledger.champions.flatMap((number) => ledger.versions.filter((entry) => entry.version === number)),
    defender,
    best,
    hold: ledger.hold,
    compare: (other) => candidate.compare(fitted, other.model),
  });
  const verdict = verdictOf(store, ledger, version, ruling);
  const changes = previous ? changesBetween(previous, { record: facts, model }) : [];
  const record: VersionRecord = {
    ...{ ...heading, format: 1 as const, createdAt, converged: facts.fit.converged, verdict, best: ruling.best, watch },
    ...facts,
    changes: previous ? [...changes, ...termChanges(previous.model, model)] : [],
    oddMonths: oddMonths(facts.months, defender?.record?.months),
  };
  const next = withVersion(ledger, record);
  const report = await candidate.render({
    model,
    promotion: verdict,
    champion: defender && ruling.comparison && { version: defender.version, comparison: ruling.comparison },
    previous: previous && { model: previous.model, changes },
    watches: watchesOf(next),
    warnings: [...facts.warnings, ...record.oddMonths, ...driftWarning(name, watch)].filter(
      (warning) => !verdict.reason.includes(warning),
    ),
  });
  return { record, model, sample, report, next };
}

/** The run's model as a new version, with its files. */
export async function nextVersion(
  store: Store,
  ledger: Ledger,
  candidate: Candidate,
): Promise<Change & { record: VersionRecord }> {
  const [week, { record, model, sample, report, next }] = await allEnded([
    candidate.usualWeek(),
    assess(store, ledger, candidate),
  ]);
  return {
    record,
    files: {
      record: documentText(record),
      sample,
      report,
      model: `${JSON.stringify({ ...model, week })}\n`,
    },
    ledger: next,
  };
}

import { InputError } from '../../base/errors';
import { hyphenated } from '../../base/wording';
import type { Store } from '../../engine/store/store';
import type { Guard } from '../../engine/store/workspace';
import { modelsCommand } from './champion';
import { championDamage, rebuiltWarning } from './damage';
import { changedSettings, sameIdentity, sameRun, settingText } from './identity';
import { changeLedger, readLedger, type Change } from './ledger';
import { driftWarning, nextVersion, notPromotedWarning, type Candidate } from './next-version';
import { ALWAYS } from './promotion';
import { noteChoice } from './rebuild';
import { actionOf, championOf, crowningOf, isWaiting, sameData, wasChampion } from './records';
import type { Decision, Ledger, Settings, VersionEntry, VersionRecord } from './records';
import { sameModel } from './same-model';
import { findVersion, hasEveryFile } from './versions';

/** How a version stands now, which a user may have changed since the promotion rule spoke. */
export interface Standing {
  version: number;
  /** It is the champion. */
  promoted: boolean;
  reason: string;
  /** It waits for a person to promote it, which `command` does. */
  held: boolean;
  command?: string;
  /** The champion's version. */
  champion: number | null;
}

export interface Registered extends Standing {
  /** An earlier run had made this version. */
  unchanged: boolean;
  /** As the version records them, whatever this run measured. */
  figures: Pick<VersionRecord, 'metrics' | 'fit'>;
  warnings: string[];
  /** What this run did. They are read from the registry, so a retry gives the same. */
  notices: { event: 'promoted' | 'refused' | 'held' | 'drift'; text: string }[];
}

/** Whoever reads a name's scores counts on what they mean. */
export function assertSameOutcome(ledger: Ledger | undefined, { outcome }: Pick<Settings, 'outcome'>): void {
  const settings = ledger?.versions.at(-1)?.settings;
  if (!ledger || !settings || settings.outcome === outcome) return;
  const [theirs, ours] = [settings, { ...settings, outcome }].map((one) => settingText(one, 'outcome'));
  throw new InputError(
    `The model ${ledger.name} predicts ${theirs}, and a name keeps one outcome.`,
    `To predict ${ours}, give another name, such as --name ${ledger.name.slice(0, 50)}-${ours.toLowerCase()}.`,
  );
}

/**
 * The version that has this run's data, settings and model, if any: one that this run has added already, the champion,
 * or one that stands as it was judged. Once other data has made a later champion, going back is a new question.
 */
async function findRepeat(store: Store, ledger: Ledger, candidate: Candidate): Promise<VersionRecord | undefined> {
  const { facts, madeBy } = candidate;
  const champion = championOf(ledger);
  const alike = ledger.versions.filter((entry) => sameIdentity(entry, facts)).reverse();
  const stands = ({ version }: VersionEntry): boolean =>
    !champion || champion.version < version || sameData(champion.data, facts.data);
  const entries = new Set([
    ...alike.filter((entry) => sameRun(entry, facts)),
    ...alike.filter((entry) => entry === champion),
    ...alike.filter(stands),
  ]);
  const fitted = entries.size ? (await candidate.load()).fitted : undefined;
  for (const entry of entries) {
    const { record, model } = await findVersion(store, facts.name, entry.version);
    const isWhole = record && model && (await hasEveryFile(store, facts.name, entry.version));
    if (isWhole && sameModel({ record, model }, { record: facts, model: { ...fitted!, madeBy } })) return record;
  }
  return undefined;
}

/** `promotion: always` also takes a version that an earlier run had not promoted, but it undoes no user's choice. */
function insisting(ledger: Ledger, { facts, rule }: Candidate, { version, data }: VersionEntry): Change | undefined {
  if (rule.promotion !== 'always' || wasChampion(ledger, version)) return undefined;
  if (ledger.hold && sameData(ledger.hold, data)) return undefined;
  const run = { workflowId: facts.workflowId, runStartedAt: facts.runStartedAt };
  const decision: Decision = {
    at: new Date().toISOString(),
    version,
    action: 'promoted',
    by: 'gate',
    reason: ALWAYS,
    run,
  };
  const [champions, decisions] = [
    [...ledger.champions, version],
    [...ledger.decisions, decision],
  ];
  return { ledger: { ...ledger, champions, best: undefined, decisions } };
}

function standingOf(store: Store, ledger: Ledger, entry: VersionEntry): Standing {
  const { version, verdict } = entry;
  const champion = ledger.champions.at(-1) ?? null;
  const [promoted, held] = [champion === version, isWaiting(ledger, entry)];
  const cause = wasChampion(ledger, version) ? crowningOf(ledger) : undefined;
  const since = promoted ? cause?.reason : cause && `The champion is now version ${cause.version}: ${cause.reason}`;
  const command = held ? modelsCommand(store, 'promote', `${ledger.name}@${version}`) : undefined;
  return { version, promoted, reason: since ?? verdict.reason, held, ...(command && { command }), champion };
}

function noticesOf({ name, decisions }: Ledger, { facts }: Candidate, record: VersionRecord): Registered['notices'] {
  const isOurs = sameRun(record, facts);
  const insisted = decisions.some(({ run }) => run && sameRun(run, facts));
  if (!isOurs && !insisted) return [];
  const verdict = insisted ? { promoted: true, reason: ALWAYS } : record.verdict;
  const [text = `${name}@${record.version} is the new champion. ${verdict.reason}`] = notPromotedWarning(
    name,
    record.version,
    verdict,
  );
  const drift = driftWarning(name, isOurs ? record.watch : undefined);
  return [...drift.map((one) => ({ event: 'drift' as const, text: one })), { event: actionOf(verdict), text }];
}

/** Adds a run's model as the next version and puts it to the promotion rule, unless the registry has it already. */
export async function register(store: Store, candidate: Candidate, guard: Guard): Promise<Registered> {
  const { facts } = candidate;
  let record!: VersionRecord;
  const decide = async (ledger: Ledger): Promise<Change | undefined> => {
    assertSameOutcome(ledger, facts.settings);
    const repeat = await findRepeat(store, ledger, candidate);
    if (repeat) return insisting(ledger, candidate, (record = repeat));
    const change = await nextVersion(store, ledger, candidate);
    record = change.record;
    return change;
  };
  const ledger = await changeLedger(store, facts.name, decide, async () => {
    guard.signal.throwIfAborted();
    await guard.assertInSession();
  });
  const insister = ledger.decisions.at(-1)?.run;
  if (insister && sameRun(insister, facts)) await noteChoice(store, ledger);

  const standing = standingOf(store, ledger, record);
  const unchanged = !sameRun(record, facts);
  const { promoted, reason, held } = standing;
  return {
    ...standing,
    unchanged,
    figures: { metrics: record.metrics, fit: record.fit },
    warnings: [
      ...(ledger.rebuiltAt && ledger.rebuiltAt >= facts.runStartedAt ? [rebuiltWarning(store, ledger)] : []),
      ...record.oddMonths,
      ...driftWarning(facts.name, unchanged ? undefined : record.watch),
      ...notPromotedWarning(facts.name, record.version, { promoted, reason, ...(held && { held }) }),
      ...(promoted ? [] : await championDamage(store, ledger)),
    ],
    notices: noticesOf(ledger, candidate, record),
  };
}

/** How the run's model stands if `register` would change nothing, and otherwise why it would. It writes nothing. */
export async function foresee(store: Store, candidate: Candidate): Promise<Standing | { why: string }> {
  const { name, data, settings } = candidate.facts;
  const ledger = await readLedger(store, name);
  assertSameOutcome(ledger, settings);
  if (!ledger) return { why: `${name} has no version yet` };
  const repeat = await findRepeat(store, ledger, candidate);
  if (repeat && insisting(ledger, candidate, repeat)) return { why: `it would promote ${name}@${repeat.version}` };
  if (repeat) return standingOf(store, ledger, repeat);
  const latest = ledger.versions[ledger.versions.length - 1];
  const changed = [
    ...(sameData(latest.data, data) ? [] : ['the data']),
    ...changedSettings(latest.settings, settings).map(hyphenated),
  ];
  return { why: `${changed.join(', ') || 'the model'} changed since ${name}@${latest.version}` };
}

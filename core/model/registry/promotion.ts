import { formatCount, hyphenated, percent } from '../../base/wording';
import type { Comparison, Evaluation } from '../evaluation/outputs';
import type { FittedModel } from '../scoring/model-file';
import { changedSettings, sameIdentity, settingText } from './identity';
import { newlyOddMonths } from './odd-months';
import { sameData, type DataDigests, type VersionEntry, type VersionRecord } from './records';
import { accuracyText, favourText } from './reasons';
import { chanceFault, constantFault, hindsightIn, leakSign, lostCoverage, tooFewRows } from './soundness';

export interface Rule {
  promotion: 'auto' | 'manual' | 'always';
  /** How far the challenger's log loss may exceed the champion's, as a share of it. */
  tolerance: number;
  minTestRows: number;
}

/** A champion, present or past. Its model file is enough to defend it. */
export interface Defender extends VersionEntry {
  model: FittedModel;
  record?: VersionRecord;
}

export interface Challenger extends Pick<
  VersionRecord,
  'version' | 'data' | 'settings' | 'fit' | 'periods' | 'rows' | 'months'
> {
  model: FittedModel;
  tested: Pick<Evaluation, 'rows' | 'late' | 'metrics' | 'aucInterval' | 'answering' | 'baselines'>;
}

export interface Contest {
  challenger: Challenger;
  rule: Rule;
  /** The line of champions, the present one last. */
  champions: VersionEntry[];
  /** The last of them whose model file is sound. */
  defender?: Defender;
  /** The ledger's `best`, if its model file is sound. */
  best?: Defender;
  hold?: DataDigests;
  /** Scores both on the challenger's test flights. Undefined if they have none in common. */
  compare(defender: Defender): Promise<Comparison | undefined>;
}

export interface Ruling {
  action: 'promoted' | 'refused' | 'held';
  reason: string;
  /** With a promotion, an earlier champion that is still the better. */
  best?: number;
  /** With the defender. */
  comparison?: Comparison;
}

/** Where one of these differs, the two models answer different questions, and each needs its own joins. */
const JOINS = ['recipe', 'lead', 'align'];

const refused = (reason: string): Ruling => ({ action: 'refused', reason });
const held = (reason: string): Ruling => ({ action: 'held', reason });
const promoted = (reason: string, best?: number): Ruling => ({ action: 'promoted', reason, best });

const excessOf = ({ challenger, champion }: Comparison): number =>
  challenger.metrics.logLoss / champion.metrics.logLoss - 1;
const isWithin = ({ challenger, champion }: Comparison, tolerance: number): boolean =>
  challenger.metrics.logLoss <= champion.metrics.logLoss * (1 + tolerance);

function allowance(comparison: Comparison, { tolerance }: Rule): string {
  const [excess, allowed] = [excessOf(comparison), tolerance].map((share) => percent(share, 'significant'));
  return `That is ${excess} worse, ${isWithin(comparison, tolerance) ? 'within' : 'beyond'} the ${allowed} allowed.`;
}

/** Measures the challenger against the defender, and then against the best recent champion. */
async function byAccuracy(contest: Contest, defender: Defender, comparison: Comparison | undefined): Promise<Ruling> {
  const { challenger, rule, best } = contest;
  const joins = changedSettings(defender.settings, challenger.settings).filter((name) => JOINS.includes(name));
  const sharedFew = comparison && tooFewRows(comparison.challenger, rule.minTestRows);
  if (!comparison || sharedFew) {
    const rows = comparison ? `only ${formatCount(comparison.challenger.rows)}` : 'none';
    return held(`Version ${defender.version} can score ${rows} of its test rows, so nothing shows that it is as good.`);
  }
  const changes = joins.map(
    (name) =>
      `${hyphenated(name)} ${settingText(challenger.settings, name)} against ${settingText(defender.settings, name)}`,
  );
  const behind = !isWithin(comparison, 0);
  const said = [
    accuracyText(challenger.version, `version ${defender.version}`, comparison),
    joins.length
      ? `Each was scored through its own joins (${changes.join(', ')}).`
      : behind && allowance(comparison, rule),
    favourText(defender, challenger.periods.test),
  ]
    .filter(Boolean)
    .join(' ');
  if (behind && joins.length) return held(said);
  if (!isWithin(comparison, rule.tolerance)) return refused(said);

  const withBest = best && best.version !== defender.version ? await contest.compare(best) : undefined;
  if (!best || !withBest) return promoted(said, behind ? defender.version : undefined);
  if (!isWithin(withBest, rule.tolerance)) {
    const named = `version ${best.version}, the best recent champion`;
    const slide = `${accuracyText(challenger.version, named, withBest)} ${allowance(withBest, rule)}`;
    return (joins.length ? held : refused)(`${slide} Small losses count together.`);
  }
  // A champion with other joins is not kept as the mark, or every night would have to make them.
  if (joins.length) return promoted(said);
  const isBestAhead = excessOf(withBest) > Math.max(0, excessOf(comparison));
  return promoted(said, isBestAhead ? best.version : behind ? defender.version : undefined);
}

/** Why a person should look at a version that would be promoted, if there is any cause. */
function doubtsOf({ challenger, champions, rule }: Contest, defender: Defender, comparison?: Comparison): string[] {
  // A first version is promoted on however few rows, whose AUC may be anything.
  const isUnproven = defender.record && defender.record.rows.test < rule.minTestRows;
  const standards = champions.map((entry) =>
    entry.version === defender.version && isUnproven && comparison
      ? { ...entry, metrics: comparison.champion.metrics }
      : entry,
  );
  const { where } = challenger.settings;
  const narrowed = where !== undefined && changedSettings(defender.settings, challenger.settings).includes('where');
  return [
    ...newlyOddMonths(challenger.months, defender.record?.months ?? []),
    leakSign(challenger, standards, comparison),
    narrowed && `It is made only for the flights where ${where}, which version ${defender.version} is not.`,
    lostCoverage(challenger, defender),
  ].filter((doubt) => typeof doubt === 'string');
}

function forFirst({ challenger, rule }: Contest): Ruling {
  const { tested, version } = challenger;
  // On a few rows no model can prove itself, and there is no champion to protect: only a proven failure is refused.
  const excused = tooFewRows(tested, rule.minTestRows) && (tested.aucInterval[1] >= 0.5 || tooFewRows(tested, 100));
  const fault =
    (excused ? undefined : chanceFault(tested)) ?? (tooFewRows(tested, 100) ? undefined : constantFault(tested));
  return fault ? refused(fault) : promoted(version === 1 ? 'It is the first version.' : 'There was no champion.');
}

async function byRule(contest: Contest): Promise<Ruling> {
  const { challenger, rule, champions, defender, hold } = contest;
  const champion = champions.at(-1);
  if (!champion) return forFirst(contest);
  const lost =
    champion.version !== defender?.version && `The model file of version ${champion.version} is missing or damaged.`;

  const [ours, theirs] = [challenger, defender].map((side) => side && hindsightIn(side.model));
  const few = tooFewRows(challenger.tested, rule.minTestRows);
  // Compared even where the ruling is settled, since the report shows both.
  const comparison = defender && !few && !ours === !theirs ? await contest.compare(defender) : undefined;
  const decide = async (): Promise<Ruling> => {
    if (!challenger.fit.converged)
      return refused(`Its fit did not converge by iteration ${challenger.fit.iterations}.`);
    if (lost && sameIdentity(champion, challenger)) return promoted('This version has the same data and settings.');
    const fault = few ?? chanceFault(challenger.tested) ?? constantFault(challenger.tested);
    if (fault) return refused(fault);
    if (!defender) return promoted('No earlier champion is left to compare with.');
    if (!lost && hold && sameData(hold, challenger.data)) {
      return refused(
        `Version ${champion.version} was chosen by a rollback or by hand, which holds until there is new data.`,
      );
    }
    if (ours && !theirs) {
      return held(`It has hindsight (${ours}) and version ${defender.version} has none, so its test flatters it.`);
    }
    const ruling =
      theirs && !ours
        ? promoted(
            `Version ${defender.version} has hindsight (${theirs}) and this one has none, so they are not compared.`,
          )
        : await byAccuracy(contest, defender, comparison);
    const doubts = ruling.action === 'refused' ? [] : doubtsOf(contest, defender, comparison);
    return doubts.length ? held([...doubts, ruling.reason].join(' ')) : ruling;
  };
  const ruling = await decide();
  return { ...ruling, reason: lost ? `${lost} ${ruling.reason}` : ruling.reason, comparison };
}

export const ALWAYS = 'Promotion is set to always.';

/** Whether a new version replaces the champion, and why. */
export async function judge(contest: Contest): Promise<Ruling> {
  const ruling = await byRule(contest);
  const { action, reason, comparison } = ruling;
  const otherwise = `With auto it would have been ${action}. ${reason}`;
  switch (contest.rule.promotion) {
    case 'manual':
      return { ...held(`Promotion is set to manual. ${otherwise}`), comparison };
    case 'always':
      return action === 'promoted' ? ruling : { ...promoted(`${ALWAYS} ${otherwise}`), comparison };
    case 'auto':
      return ruling;
  }
}

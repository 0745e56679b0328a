import type { Period } from '../../base/calendar';
import { formatPeriod } from '../../base/period';
import { percent, formatCount } from '../../base/wording';
import { joinSettingsOf } from '../../flights/features/join-settings';
import type { Comparison } from '../evaluation/outputs';
import { changedSettings, sameData } from './identity';
import type { DataDigests, VersionRecord, Verdict } from './records';

type Periods = VersionRecord['periods'];
type Champion = Pick<VersionRecord, 'version' | 'settings'> & { periods?: Periods };

export interface Contest {
  challenger: Pick<VersionRecord, 'data' | 'settings' | 'fit' | 'periods'>;
  /** `lost` if its model file is gone. */
  champion: Champion | 'lost' | undefined;
  hold: DataDigests | undefined;
  /** How far the challenger's log loss may exceed the champion's, as a share of it. */
  tolerance: number;
  /** Scores both on the challenger's test rows. Not called for models that can't be compared. */
  compare(): Promise<Comparison | undefined>;
}

/** The days of `test` on which a model trained. */
function trainedWithin({ train, test: ownTest }: Periods, test: Period): Period[] {
  const [from, to] = [Math.max(train.from, test.from), Math.min(train.to, test.to)];
  return [
    { from, to: Math.min(to, ownTest.from - 1) },
    { from: Math.max(from, ownTest.to + 1), to },
  ].filter((period) => period.from <= period.to);
}

function byLogLoss(contest: Contest, champion: Champion, comparison: Comparison): Verdict {
  const [ours, theirs] = [comparison.challenger.metrics.logLoss, comparison.champion.metrics.logLoss];
  const promoted = ours <= theirs * (1 + contest.tolerance);
  const gap =
    ours === theirs
      ? 'equals'
      : `is ${percent(Math.abs(ours / theirs - 1), 'significant')} ${ours > theirs ? 'above' : 'below'}`;
  const allowance =
    ours > theirs ? `, ${promoted ? 'within' : 'beyond'} the ${percent(contest.tolerance, 'significant')} allowed` : '';
  const days = champion.periods ? trainedWithin(champion.periods, contest.challenger.periods.test) : [];
  const seen = days.map(formatPeriod).join(' and ');
  return {
    promoted,
    reason:
      `Its log loss, ${ours.toFixed(5)}, ${gap} that of the champion, version ${champion.version} (${theirs.toFixed(5)}), ` +
      `on the same ${formatCount(comparison.challenger.rows)} test rows${allowance}.` +
      (seen && ` The champion trained on the test rows of ${seen}, which favours it.`),
  };
}

/** Whether a new version replaces the champion, and why. */
export async function judge(contest: Contest): Promise<Verdict & { comparison?: Comparison }> {
  const { challenger, champion, hold } = contest;
  if (!champion) return { promoted: true, reason: 'It is the first version.' };
  const unconverged = `Its fit did not converge by iteration ${challenger.fit.iterations}.`;
  if (champion === 'lost') {
    const promoted = challenger.fit.converged;
    return { promoted, reason: promoted ? "The champion's model file is missing or damaged." : unconverged };
  }

  // Where one of these differs, neither model can score the other's rows.
  const join = joinSettingsOf(challenger.settings);
  const changed = changedSettings(champion.settings, challenger.settings).filter((name) => name in join);
  // Compared even where the outcome is settled, since the report shows both.
  const comparison = changed.length ? undefined : await contest.compare();
  const refuse = (reason: string): Verdict & { comparison?: Comparison } => ({ promoted: false, reason, comparison });

  if (!challenger.fit.converged) return refuse(unconverged);
  if (hold && sameData(hold, challenger.data)) {
    return refuse(
      `Version ${champion.version} was chosen by a rollback or by hand, which holds until there is new data.`,
    );
  }
  if (changed.length) {
    const how = changed.map(
      (name) => `${name} changed from ${champion.settings[name]} to ${challenger.settings[name]}`,
    );
    const reason = `It can't be compared with the champion, version ${champion.version}: ${how.join(', ')}.`;
    return { promoted: true, reason };
  }
  if (!comparison) {
    return refuse(
      `The champion, version ${champion.version}, can score none of its test rows, so nothing shows that it is as good.`,
    );
  }
  return { ...byLogLoss(contest, champion, comparison), comparison };
}

import { isDeepStrictEqual } from 'node:util';
import type { Period } from '../../base/calendar';
import { formatPeriod } from '../../base/period';
import { formatCount, percent } from '../../base/wording';
import type { MonthFacts } from '../../flights/tables/outputs';
import type { Measured, Watch } from '../evaluation/watch';
import type { VersionRecord } from './records';

/** A fall in AUC that the seasons don't explain, once chance is allowed for. */
const FALL = 0.05;
/** In log-odds, between the predicted and the actual late share: 20% against 43%, or 8%. */
const MISS = 1.1;
/** A rare outcome's share can treble with one storm. */
const LEAST_MISS = 0.1;
/** Fewer flights of either outcome, or days, prove nothing: one stormy day has twice the usual delays. */
const LEAST = { flights: 20, days: 7 };

const lastDayOf = (months: readonly MonthFacts[]): number =>
  Math.max(...months.filter(({ withOutcome }) => withOutcome > 0).map(({ days }) => days.to));

/**
 * The days after the champion's data that have outcomes, and that no run has measured it on as they now are.
 * @param watches The series so far.
 * @param before The months of the version before this run's.
 */
export function unwatchedDays(
  champion: Pick<VersionRecord, 'version' | 'months'>,
  watches: readonly Watch[],
  before: readonly MonthFacts[],
  now: readonly MonthFacts[],
): Period | undefined {
  const [first, to] = [lastDayOf(champion.months) + 1, lastDayOf(now)];
  const watched = watches.findLast(({ version, days }) => version === champion.version && days.to <= to);
  const isRevised = ({ days, withOutcome, late }: MonthFacts): boolean =>
    before.some(
      (then) => isDeepStrictEqual(then.days, days) && (then.withOutcome !== withOutcome || then.late !== late),
    );
  const revised = now.filter((facts) => facts.days.to >= first && isRevised(facts)).map(({ days }) => days.from);
  const start = Math.max(first, Math.min(watched ? watched.days.to + 1 : first, ...revised));
  const from = Math.max(start, now.find(({ days }) => days.to >= start)?.days.from ?? start);
  return from <= to ? { from, to } : undefined;
}

const logOdds = (share: number): number => Math.log((share + 1e-3) / (1 - share + 1e-3));

/** What a measurement adds to the series, and whether the champion has fallen from its own test. */
export function watchOf(
  champion: Pick<VersionRecord, 'version' | 'metrics' | 'rows'>,
  days: Period,
  measured: Measured,
): Watch {
  const { rows, late, metrics, aucInterval, predicted } = measured;
  const actual = late / rows;
  const testAuc = champion.metrics.auc;
  // Both AUCs have an error, and its own test's is judged from this one by their sizes.
  const margin = (aucInterval[1] - metrics.auc) * Math.sqrt(1 + rows / champion.rows.test);
  const fell = Math.min(late, rows - late) >= LEAST.flights && testAuc - metrics.auc > FALL + margin;
  const missed =
    days.to - days.from + 1 >= LEAST.days &&
    Math.abs(actual - predicted) > Math.max(LEAST_MISS, 2 / Math.sqrt(rows)) &&
    Math.abs(logOdds(actual) - logOdds(predicted)) > MISS;
  return {
    version: champion.version,
    days,
    period: formatPeriod(days),
    rows,
    auc: late > 0 && late < rows ? metrics.auc : null,
    logLoss: metrics.logLoss,
    predicted,
    actual,
    testAuc,
    drift: fell || missed,
  };
}

export function driftText(name: string, { version, period, rows, auc, testAuc, predicted, actual }: Watch): string {
  const ranking = auc === null ? '' : `Its AUC was ${auc.toFixed(3)}, against ${testAuc.toFixed(3)} in its own test. `;
  return (
    `${name}@${version} did clearly worse on the ${formatCount(rows)} flights of ${period}, which it never saw. ` +
    `${ranking}It predicted the outcome for ${percent(predicted)} of them, and ${percent(actual)} had it. Check those days' files.`
  );
}

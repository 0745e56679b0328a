import { daysOf, monthsBetween, type Month, type Period } from '../../base/calendar';
import { listMonths } from '../../base/ranges';
import { formatCount, percent } from '../../base/wording';
import type { MonthFacts } from '../../flights/tables/outputs';

/** Flights a day vary by about a fifth through a year. */
const ROWS_FACTOR = 1.6;
/** In log-odds. A calm autumn's 11% and a stormy December's 27% are 1.09 apart. */
const LATE_GAP = 1.1;
/** Most flights are on time in any real month, so a share above this needs less of a gap and sets no standard. */
const PLAUSIBLE_LATE = 0.5;
const IMPLAUSIBLE_GAP = 0.6;
/** A revision mends a few rows. It doesn't move a month's late share this far. */
const REVISION_GAP = 0.08;
const COVERAGE_GAP = 0.2;
/** In standard errors: a month of a few flights differs by chance. */
const BEYOND_CHANCE = 4;
/** Rare outcomes, such as cancellations, swing widely in log-odds with the weather. So small a change holds nothing. */
const LEAST_LATE_CHANGE = 0.05;

const lengthOf = ({ from, to }: Period): number => to - from + 1;
const lateShare = ({ late, withOutcome }: MonthFacts): number => late / withOutcome;
const coverage = ({ withWeather, flights }: MonthFacts): number => withWeather / flights;
const logOdds = (share: number): number => Math.log((share + 1e-3) / (1 - share + 1e-3));
const wholePercent = (share: number): string => percent(share, 0);
/** Of two middle values, the higher: it is likelier that data was lost than gained. */
const median = (values: number[]): number => [...values].sort((a, b) => a - b)[values.length >> 1];

function beyondChance(share: number, usual: number, rows: number): boolean {
  const middle = (share + usual) / 2;
  return Math.abs(share - usual) > BEYOND_CHANCE * Math.sqrt((middle * (1 - middle)) / rows);
}

/** The months that are odd in one way, each with its value. */
interface Oddity {
  what: 'row count' | 'late share' | 'weather coverage';
  odd: [Month, number][];
  usual: number;
}

function warningOf({ what, odd, usual }: Oddity): string[] {
  if (!odd.length) return [];
  const show = what === 'row count' ? formatCount : wholePercent;
  const standard = {
    'row count': `about ${show(usual)} flights`,
    'late share': show(usual),
    'weather coverage': `${show(usual)} of flights`,
  }[what];
  const values = odd.map(([, value]) => value);
  const range = [...new Set([Math.min(...values), Math.max(...values)].map(show))].join(' to ');
  const months = listMonths(odd.map(([month]) => month));
  return [`The ${what} of ${months} is unusual: ${range}, against ${standard} in a usual month. Check the files.`];
}

function oddRowCounts(months: MonthFacts[]): Oddity {
  const [first, last] = [months[0], months[months.length - 1]];
  // The data may begin and end within a month.
  const daysCovered = (facts: MonthFacts): number =>
    lengthOf(facts === first || facts === last ? facts.days : daysOf(facts.month));
  const daily = median(
    months.map((facts) => facts.flights / (months.length > 2 ? lengthOf(daysOf(facts.month)) : daysCovered(facts))),
  );
  const dailyAtEnds = median(months.map((facts) => facts.flights / lengthOf(facts.days)));
  const byMonth = new Map(months.map((facts) => [facts.month, facts]));
  const odd = monthsBetween(first.month, last.month).flatMap((month): [Month, number][] => {
    const facts = byMonth.get(month);
    if (!facts) return [[month, 0]];
    const [fewest, most] = [daily * daysCovered(facts), Math.max(daily, dailyAtEnds) * lengthOf(daysOf(month))];
    const tooFew = facts.flights < Math.min(fewest / ROWS_FACTOR, fewest - BEYOND_CHANCE * Math.sqrt(fewest));
    const tooMany = facts.flights > Math.max(most * ROWS_FACTOR, most + BEYOND_CHANCE * Math.sqrt(most));
    return tooFew || tooMany ? [[month, facts.flights]] : [];
  });
  return { what: 'row count', odd, usual: daily * 30 };
}

function oddLateShares(all: MonthFacts[], known: readonly MonthFacts[]): Oddity {
  const months = all.filter(({ withOutcome }) => withOutcome > 0);
  const before = new Map(known.filter(({ withOutcome }) => withOutcome > 0).map((facts) => [facts.month, facts]));
  const isRevised = (facts: MonthFacts): boolean => {
    const then = before.get(facts.month);
    // A month that has grown, or that was implausible then, has reason to differ.
    if (!then || lengthOf(facts.days) > lengthOf(then.days) || lateShare(then) > PLAUSIBLE_LATE) return false;
    const [now, was] = [lateShare(facts), lateShare(then)];
    return Math.abs(now - was) > REVISION_GAP && beyondChance(now, was, Math.min(facts.withOutcome, then.withOutcome));
  };
  // When half of the months are wrong, the median of all is no guide. So the standard is set by the plausible months
  // that haven't changed; failing those, by the months as the champion knew them.
  const isPlausible = (facts: MonthFacts): boolean => lateShare(facts) <= PLAUSIBLE_LATE;
  const steady = months.filter((facts) => isPlausible(facts) && !isRevised(facts));
  const standard = [steady, [...before.values()].filter(isPlausible), months].find((some) => some.length) ?? [];
  const usual = median(standard.map(lateShare));
  const gapOf = (share: number): number => Math.abs(logOdds(share) - logOdds(usual));

  const odd = months.filter((facts) => {
    const share = lateShare(facts);
    if (isRevised(facts)) return gapOf(share) > gapOf(lateShare(before.get(facts.month) ?? facts));
    // A few days of storm can be a partial month's all.
    const partial = lengthOf(facts.days) < 7 && (facts === all[0] || facts === all.at(-1));
    const limit = share > PLAUSIBLE_LATE ? IMPLAUSIBLE_GAP : LATE_GAP * (partial ? 1.5 : 1);
    return gapOf(share) > limit && beyondChance(share, usual, facts.withOutcome);
  });
  const values = odd.map((facts): [Month, number] => [facts.month, lateShare(facts)]);
  return { what: 'late share', odd: values, usual };
}

function oddCoverage(months: MonthFacts[]): Oddity {
  const usual = median(months.map(coverage).filter((share) => share > 0)) ?? 0;
  const odd = months.filter((facts) => {
    const share = coverage(facts);
    return Math.abs(share - usual) > COVERAGE_GAP && beyondChance(share, usual, facts.flights);
  });
  const values = odd.map((facts): [Month, number] => [facts.month, coverage(facts)]);
  return { what: 'weather coverage', odd: values, usual };
}

function odditiesOf(all: readonly MonthFacts[], known: readonly MonthFacts[]): Oddity[] {
  const months = all.filter(({ flights }) => flights > 0).sort((a, b) => a.days.from - b.days.from);
  return months.length ? [oddRowCounts(months), oddLateShares(months, known), oddCoverage(months)] : [];
}

/**
 * Warnings that name the months whose row count, late share or weather coverage is far from the others'.
 * @param known The months as the champion knew them.
 */
export const oddMonths = (all: readonly MonthFacts[], known: readonly MonthFacts[] = []): string[] =>
  odditiesOf(all, known).flatMap(warningOf);

/** Whether a month has stayed much as it was: within about half of what would make it odd. */
function isSteady(what: Oddity['what'], then: MonthFacts, now: MonthFacts): boolean {
  if (what === 'late share') return Math.abs(lateShare(now) - lateShare(then)) <= REVISION_GAP;
  if (what === 'weather coverage') return Math.abs(coverage(now) - coverage(then)) <= COVERAGE_GAP / 2;
  const factor = now.flights / lengthOf(now.days) / (then.flights / lengthOf(then.days));
  return Math.max(factor, 1 / factor) <= Math.sqrt(ROWS_FACTOR);
}

/** As `oddMonths`, but for those that the champion already had as they are: its promotion accepted them. */
export function newlyOddMonths(all: readonly MonthFacts[], known: readonly MonthFacts[]): string[] {
  const oddBefore = odditiesOf(known, []);
  return odditiesOf(all, known).flatMap(({ what, odd, usual }) => {
    const isAccepted = ([month, value]: [Month, number]): boolean => {
      if (what === 'late share' && Math.abs(value - usual) < LEAST_LATE_CHANGE) return true;
      const [then, now] = [known, all].map((months) => months.find((it) => it.month === month && it.flights > 0));
      const wasOdd = oddBefore.some((it) => it.what === what && it.odd.some(([other]) => other === month));
      if (!then || !now) return wasOdd && then === now;
      // A part of a month may have passed only because it was a part.
      const seenWhole = lengthOf(then.days) >= lengthOf(what === 'row count' ? daysOf(month) : now.days);
      return (wasOdd || seenWhole) && isSteady(what, then, now);
    };
    return warningOf({ what, usual, odd: odd.filter((one) => !isAccepted(one)) });
  });
}

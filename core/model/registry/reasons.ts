import type { Period } from '../../base/calendar';
import { formatPeriod } from '../../base/period';
import { formatCount } from '../../base/wording';
import type { Comparison } from '../evaluation/outputs';
import type { VersionRecord } from './records';

/** A difference in log loss below this share is called slight. */
const SLIGHT = 0.01;

/** `Version 2 is slightly less accurate than version 1 (log loss 0.3175 against 0.3147 on …; lower is better).` */
export function accuracyText(version: number, other: string, { challenger, champion }: Comparison): string {
  const [ours, theirs] = [challenger.metrics.logLoss, champion.metrics.logLoss];
  const degree = `${Math.abs(ours / theirs - 1) < SLIGHT ? 'slightly ' : ''}${ours > theirs ? 'less' : 'more'}`;
  const digits = ours.toFixed(4) === theirs.toFixed(4) ? 6 : 4;
  return (
    `Version ${version} is ${ours === theirs ? 'as accurate as' : `${degree} accurate than`} ${other} ` +
    `(log loss ${ours.toFixed(digits)} against ${theirs.toFixed(digits)} on the same ${formatCount(challenger.rows)} test rows; lower is better).`
  );
}

/** A sentence if a version trained on some days of `test`. With `refit`, it is about the fit that was held out. */
export function favourText(
  { version, record }: { version: number; record?: Pick<VersionRecord, 'periods'> },
  test: Period,
): string | undefined {
  if (!record) return undefined;
  const { train, test: ownTest } = record.periods;
  const [from, to] = [Math.max(train.from, test.from), Math.min(train.to, test.to)];
  const seen = [
    { from, to: Math.min(to, ownTest.from - 1) },
    { from: Math.max(from, ownTest.to + 1), to },
  ].filter((period) => period.from <= period.to);
  if (!seen.length) return undefined;
  return `Version ${version} trained on the test rows of ${seen.map(formatPeriod).join(' and ')}, which favours it.`;
}

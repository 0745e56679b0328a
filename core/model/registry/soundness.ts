// Signs that a model's figures can't be taken at face value. Each gives a sentence, or nothing if all is well.
import { counted, formatCount, percent, someOf } from '../../base/wording';
import { HINDSIGHT_COLUMNS } from '../../flights/features/columns';
import type { Comparison, Evaluation, Performance } from '../evaluation/outputs';
import { predictorOf } from '../predictor/predictor-of';
import type { FittedModel } from '../scoring/model-file';
import { changedSettings } from './identity';
import type { Settings, VersionEntry, VersionRecord } from './records';

type Tested = Pick<Evaluation, 'metrics' | 'aucInterval'>;

/** Each outcome needs this share of the least rows: 20 flights by default. */
const RARER_SHARE = 1 / 50;
/** A rise in AUC over every recent champion's own test that the seasons don't explain. */
const LEAP = 0.08;
/** A lesser rise counts if the champion is as far behind on the same flights, which rules out an easy month. */
const LEAP_ON_SAME_FLIGHTS = 0.05;
const RECENT_CHAMPIONS = 12;
/** These say what a model may learn from, so with other values a better AUC is no surprise. */
const EXPLAINS_A_LEAP: (keyof Settings)[] = ['recipe', 'formula', 'lead', 'align', 'learner', 'where', 'known'];
/** A share of the constant's log loss. A calm or stormy test period can cost a sound model less than this. */
const CLEARLY_WORSE = 0.005;
const COVERAGE_LOSS = 0.2;

export function tooFewRows({ rows, late }: Pick<Performance, 'rows' | 'late'>, least: number): string | undefined {
  const remedy = 'Test on a longer period, or lower min-test-rows for later versions.';
  if (rows < least) {
    return `It was tested on too few rows: ${formatCount(rows)}, where ${formatCount(least)} are needed. ${remedy}`;
  }
  const [rarer, needed] = [Math.min(late, rows - late), Math.ceil(least * RARER_SHARE)];
  if (rarer >= needed) return undefined;
  const which = `${counted(rarer, 'row')} ${rarer === late ? 'with' : 'without'} the outcome`;
  return `It was tested on too few of one kind: ${which}, where ${formatCount(needed)} are needed. ${remedy}`;
}

export function chanceFault({ metrics, aucInterval }: Tested): string | undefined {
  if (aucInterval[0] > 0.5) return undefined;
  const interval = aucInterval.map((end) => end.toFixed(3)).join(' to ');
  return `It is no better than chance: its AUC is ${metrics.auc.toFixed(3)} (95% interval ${interval}), and guessing gives 0.5.`;
}

/** Every fit that answers is judged, since it is the poorest that answers about tomorrow. */
export function constantFault({
  answering,
  baselines,
}: Pick<Evaluation, 'answering' | 'baselines'>): string | undefined {
  const constant = baselines.constant.logLoss;
  const worse = answering.find(
    ({ logLoss, lossError }) => logLoss - constant > Math.max(CLEARLY_WORSE * constant, 2 * lossError),
  );
  if (!worse) return undefined;
  return (
    `It is worse than a constant${worse.basis ? ` on the basis ${worse.basis}` : ''}: its log loss is ${worse.logLoss.toFixed(4)}, ` +
    `and giving every flight the training flights' share has ${constant.toFixed(4)}. ` +
    (worse.basis ? 'Train on more days.' : 'Try --recipe forecast.')
  );
}

/** What a model uses that was not known at the cutoff, in a few words. */
export function hindsightIn(model: FittedModel): string | undefined {
  const { join, inputs } = predictorOf(model);
  if (join.align === 'legacy') return 'align is legacy';
  const columns = inputs.map(({ name }) => name).filter((name) => HINDSIGHT_COLUMNS.includes(name));
  return columns.length ? `it reads ${someOf(columns, 2)}` : undefined;
}

/**
 * @param champions The line of champions. One that a person promoted in spite of a leap sets the new standard,
 * and one that ranked no better than chance sets none.
 */
export function leakSign(
  { settings, tested }: { settings: Settings; tested: Tested },
  champions: readonly VersionEntry[],
  comparison?: Comparison,
): string | undefined {
  const alike = champions
    .filter((champion) => !changedSettings(champion.settings, settings).some((name) => EXPLAINS_A_LEAP.includes(name)))
    .filter(({ metrics }) => metrics.auc > 0.5)
    .slice(-RECENT_CHAMPIONS);
  if (!alike.length) return undefined;
  const usual = Math.max(...alike.map(({ metrics }) => metrics.auc));
  const rise = tested.aucInterval[0] - usual;
  const lead = comparison ? comparison.challenger.metrics.auc - comparison.champion.metrics.auc : 0;
  if (rise <= LEAP && Math.min(rise, lead) <= LEAP_ON_SAME_FLIGHTS) return undefined;
  return (
    `Its AUC leapt to ${tested.metrics.auc.toFixed(3)}, where recent champions with the same settings reached ${usual.toFixed(3)}. ` +
    'That is the mark of a leak: check that no column holds what was only known after the cutoff.'
  );
}

/** Two models are compared on the flights that both can score, which hides that one scores far fewer. */
export function lostCoverage(
  challenger: Pick<VersionRecord, 'rows'>,
  { version, record }: { version: number; record?: VersionRecord },
): string | undefined {
  if (!record) return undefined;
  const [ours, theirs] = [challenger, record].map(
    ({ rows: { train, test, incomplete } }) => (train + test) / (train + test + incomplete),
  );
  if (theirs - ours <= COVERAGE_LOSS) return undefined;
  return `It can score only ${percent(ours, 0)} of its flights, where version ${version} scored ${percent(theirs, 0)}.`;
}

import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isoDate } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { allEnded } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import { oppositeOf, type Outcome } from '../../flights/features/outcome';
import { predictorOf } from '../predictor/predictor-of';
import { TopicScorer } from '../predictor/topic-scorer';
import { basesOf, heldOutOf, onBasis } from '../scoring/fits';
import type { FittedModel } from '../scoring/model-file';
import type { LateShares } from './baselines';
import type { Evaluation } from './outputs';
import { predictionsHeader } from './predictions';
import { isProven, verdictsOf, withTests, type TestedBasis } from './proven';
import { topicsBorneOut } from './reasons';
import { SAMPLE_ROWS, sampleHeader } from './sample';
import type { Overall } from './statistics';
import { type TestSet, measureModel, measureOverall, scoreFiles, totalsOf } from './test-set';
import { worstValuesOf } from './worst-values';

function requireBothClasses(
  { rows, late }: { rows: number; late: number },
  { period }: TestSet,
  outcome: Outcome,
): void {
  const dates = `${isoDate(period.from)}..${isoDate(period.to)}`;
  if (rows === 0) {
    throw new InputError(
      `No flight of the test period ${dates} has both an outcome and every value that the formula needs.`,
      'Choose another test period, or give the weather for this one.',
    );
  }
  if (late === 0 || late === rows) {
    throw new InputError(
      `The outcome has one class in the test period ${dates}: its flights were all ${late ? outcome.adjective : oppositeOf(outcome)}.`,
      'Choose a longer test period.',
    );
  }
}

async function append(byFile: string[], path: string, signal: AbortSignal): Promise<void> {
  for (const file of byFile.filter((it) => existsSync(it))) {
    await pipeline(createReadStream(file, { highWaterMark: 2 ** 20 }), createWriteStream(path, { flags: 'a' }), {
      signal,
    });
  }
}

type Paths = { predictions: string; sample: string };
type Tests = TestSet & { baseline: LateShares };

const logit = (share: number): number => Math.log((share + 1e-9) / (1 - share + 1e-9));

/** Two log losses of a flight differ by its outcome times the difference in log-odds, and by what the outcome doesn't change. */
function lossErrorOf({ rows, late, calibration }: Overall, constant: number): number {
  const squares = calibration.reduce((sum, bin) => sum + bin.rows * (logit(bin.predicted) - logit(constant)) ** 2, 0);
  return Math.sqrt((late / rows) * (1 - late / rows) * squares) / rows;
}

/** Measures the fits that the model has for answering. The files are those of the richest. */
function measureFits(
  context: WorkContext,
  testSet: Tests,
  model: FittedModel,
  paths: Paths,
  whileRanking?: () => void,
): Promise<{ evaluation: Evaluation; tests: TestedBasis[] }> {
  const predictor = predictorOf(model);
  const held = heldOutOf(model);
  const bases = basesOf(held);
  const models = [
    { model: onBasis(held), ...(model.heldOut && { published: onBasis(model) }) },
    ...bases.slice(1).map((basis) => ({ model: onBasis(held, basis) })),
  ];
  return context.workspace.withScratch(async (scratch) => {
    await writeFile(paths.predictions, predictionsHeader(predictor.outcome));
    const byFile = testSet.files.map((_, at) => (at ? join(scratch, `predictions-${at}`) : paths.predictions));
    context.progress('scoring the test flights');
    const scored = await scoreFiles(context, testSet, models, join(scratch, 'batch'), byFile);
    requireBothClasses(totalsOf(scored), testSet, predictor.outcome);

    context.progress('ranking the scores');
    const lines = scored.flatMap(({ sample }) => sample).slice(0, SAMPLE_ROWS);
    const first = measureModel(context, testSet, scored, 0);
    // The last of these is the baseline.
    const others = allEnded(models.map((_, at) => measureOverall(context, scored, at + 1)));
    whileRanking?.();
    const [ranked, rest] = await allEnded([
      first,
      others,
      append(byFile.slice(1), paths.predictions, context.signal),
      writeFile(paths.sample, `${[sampleHeader(predictor), ...lines].join('\n')}\n`),
    ]);
    const [history, all] = [rest.pop()!.metrics, [ranked, ...rest]];
    const [shares, { constant }, actual] = [
      scored.flatMap((file) => file.shares),
      testSet.baseline,
      ranked.late / ranked.rows,
    ];
    const evaluation: Evaluation = {
      ...ranked,
      influence: predictor.terms.map((_, at) => shares.reduce((sum, block) => sum + block[at], 0) / ranked.rows),
      baselines: {
        constant: { auc: 0.5, logLoss: -actual * Math.log(constant) - (1 - actual) * Math.log(1 - constant) },
        history: { auc: history.auc, logLoss: history.logLoss },
      },
      answering: all.map((one, at) => ({
        basis: bases[at],
        logLoss: one.metrics.logLoss,
        lossError: lossErrorOf(one, constant),
      })),
      worst: worstValuesOf(
        scored.map(({ byValue }) => byValue),
        ranked.rows,
      ),
    };
    const verdicts = verdictsOf(
      bases,
      scored.map(({ gains }) => gains),
    );
    const tests = bases.map((basis, at) => {
      const { rows, late, metrics } = all[at];
      const reasons = topicsBorneOut(
        new TopicScorer(models[at].model),
        scored.map(({ evidence }) => evidence[at]),
      );
      return { basis, rows, late, metrics, reasons, ...verdicts[at] };
    });
    return { evaluation, tests };
  });
}

/**
 * Scores the test rows, writes the predictions and the sample to the given paths, and measures the model.
 * After a refit, only the sample and the terms' influence are the published fit's: the rest is of the held-out one.
 * @returns With a model that has bases, also that model with its tests.
 */
export async function evaluateModel(
  context: WorkContext,
  testSet: Tests,
  model: FittedModel,
  paths: Paths,
  whileRanking?: () => void,
): Promise<{ evaluation: Evaluation; tested?: FittedModel }> {
  const { evaluation: ofRichest, tests } = await measureFits(context, testSet, model, paths, whileRanking);
  if (!tests.length) return { evaluation: ofRichest };
  const tested = withTests(model, tests);
  const { evaluation } =
    tested.basis === model.basis ? { evaluation: ofRichest } : await measureFits(context, testSet, tested, paths);
  const bases = tests.map(({ basis, rows, late, metrics, unproven, untested }) => ({
    basis,
    rows,
    late,
    metrics,
    ...(unproven && { unproven }),
    ...(untested && { untested }),
  }));
  const answering = evaluation.answering.filter(({ basis }) => isProven(basis, tests));
  return { evaluation: { ...evaluation, bases, answering }, tested };
}

import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isoDate } from '../../base/calendar';
import { InputError } from '../../base/errors';
import { allEnded } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import type { Outcome } from '../../flights/features/outcome';
import { predictorOf } from '../predictor/predictor-of';
import { basesOf, heldOutOf, onBasis } from '../scoring/fits';
import type { Fit, FittedModel } from '../scoring/model-file';
import type { Evaluation } from './outputs';
import { predictionsHeader } from './predictions';
import { SAMPLE_ROWS, sampleHeader } from './sample';
import { type TestSet, measureModel, scoreFiles, totalsOf } from './test-set';
import { oppositeOf } from './wording';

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

/**
 * Scores the test rows, writes the predictions and the sample to the given paths, and measures the model.
 * After a refit, only the sample and the terms' influence are the published fit's: the rest is of the held-out one.
 */
export function evaluateModel(
  context: WorkContext,
  testSet: TestSet,
  model: FittedModel,
  paths: { predictions: string; sample: string },
  whileRanking?: () => void,
): Promise<Evaluation> {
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
    const measured = allEnded(models.map((_, at) => measureModel(context, testSet, scored, at)));
    whileRanking?.();
    await allEnded([
      measured,
      append(byFile.slice(1), paths.predictions, context.signal),
      writeFile(paths.sample, `${[sampleHeader(predictor), ...lines].join('\n')}\n`),
    ]);
    const all = await measured;
    const [ranked] = all;
    const shares = scored.flatMap((file) => file.shares);
    return {
      ...ranked,
      influence: predictor.terms.map((_, at) => shares.reduce((sum, block) => sum + block[at], 0) / ranked.rows),
      ...(bases.length > 0 && {
        bases: all.map(({ rows, late, metrics }, at) => ({ basis: bases[at], rows, late, metrics })),
      }),
    };
  });
}

/** The model with each fit's test figures. A refit takes those of the held-out fit of its basis. */
export function withTestFigures(model: FittedModel, { bases = [] }: Evaluation): FittedModel {
  const marked = <Some extends Fit>(fit: Some): Some => {
    const found = bases.find(({ basis }) => basis === fit.basis);
    return found ? { ...fit, tested: { rows: found.rows, late: found.late, metrics: found.metrics } } : fit;
  };
  return { ...marked(model), poorer: model.poorer?.map(marked) };
}

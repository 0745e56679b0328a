import { join } from 'node:path';
import type { Period } from '../../base/calendar';
import { allEnded } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import type { Airport } from '../../flights/airports/roster';
import { overlaps } from '../../flights/tables/months';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { Predictor } from '../predictor/predictor';
import { predictorOf } from '../predictor/predictor-of';
import type { FittedModel } from '../scoring/model-file';
import type { Split } from '../split/outputs';
import type { Comparison, Performance } from './outputs';
import type { ScoredFile, Scorer } from './passes';
import { predictedBy } from './statistics';
import { measureOverall, scoreFiles, testSetOf, totalsOf } from './test-set';
import type { Measured } from './watch';

/** A table, and the rows of it on which models are measured. */
export interface TestData {
  binary: BinaryTable;
  split: Split;
  /** Those of the test rows. Of two with one name, the later counts. */
  airports: readonly Airport[];
  /** The challenger on all the test rows that it can score, if that is known. */
  measured?: Performance;
}

const paired = threaded<typeof import('./paired')>('core/model/evaluation/paired');

const termsOf = ({ learner, formula, terms }: Predictor): string => JSON.stringify([learner, formula, terms]);

/** A split that only tests, on those days of the table. */
export function testingOn({ description }: BinaryTable, test: Period, where?: Split['where']): Split {
  const testFiles = description.files.flatMap(({ days }, at) => (days && overlaps(days, test) ? at : []));
  return { train: test, trainFiles: [], test, testFiles, where };
}

export function hasColumnsFor({ description }: BinaryTable, model: FittedModel): boolean {
  const { inputs, outcome } = predictorOf(model);
  const columns = new Set(description.columns.map(({ name }) => name));
  return columns.has(outcome.column) && inputs.every(({ name }) => columns.has(name));
}

function scorerOf(model: FittedModel, { airports }: TestData): Scorer {
  const predictor = predictorOf(model);
  return { model, airports: new Map(airports.map((it) => [it.name, predictor.nameOf(it)])) };
}

/** A code that passed to another airport may have one name on some days and another on others. */
const nameAlike = (a: Scorer, b: Scorer): boolean =>
  [...(a.airports ?? [])].every(([ours, theirs]) => (b.airports?.get(ours) ?? theirs) === theirs);

async function measureScored(context: WorkContext, scored: ScoredFile[], model: number): Promise<Measured | undefined> {
  if (!totalsOf(scored).rows) return undefined;
  const overall = await measureOverall(context, scored, model);
  const { rows, late, metrics, curve, aucInterval } = overall;
  return { rows, late, metrics, curve, aucInterval, predicted: predictedBy(overall) };
}

/** Each model on the test rows that all can score, if there are any. */
function measureAll(
  context: WorkContext,
  { binary, split }: TestData,
  models: Scorer[],
): Promise<(Measured | undefined)[]> {
  return context.workspace.withScratch(async (scratch) => {
    const scored = await scoreFiles(context, testSetOf(binary, split), models, join(scratch, 'batch'));
    return allEnded(models.map((_, at) => measureScored(context, scored, at)));
  });
}

/**
 * A model that was trained on another table, on the test rows that it can score of each table. Undefined where there
 * are none. The testSets differ only in their days, and a file whose rows several of them share is scored once.
 */
export function measureOn(
  context: WorkContext,
  testSets: TestData[],
  model: FittedModel,
): Promise<(Measured | undefined)[]> {
  return context.workspace.withScratch((scratch) => {
    const scorings = new Map<string, Promise<ScoredFile[]>>();
    const scorers = testSets.map((data) => scorerOf(model, data));
    async function measure({ binary, split }: TestData, at: number): Promise<Measured | undefined> {
      if (!hasColumnsFor(binary, model)) return undefined;
      const scorer = scorers[at];
      const kind = scorers.every((other) => nameAlike(scorer, other)) ? 'all' : at;
      const scoreOnce = (file: number): Promise<ScoredFile[]> => {
        const days = binary.description.files[file].days ?? split.test;
        const test = { from: Math.max(days.from, split.test.from), to: Math.min(days.to, split.test.to) };
        const key = [kind, file, test.from, test.to].join('_');
        const testSet = testSetOf(binary, { ...split, test, testFiles: [file] });
        if (!scorings.has(key)) scorings.set(key, scoreFiles(context, testSet, [scorer], join(scratch, key)));
        return scorings.get(key)!;
      };
      return measureScored(context, (await allEnded(split.testFiles.map(scoreOnce))).flat(), 0);
    }
    return allEnded(testSets.map(measure));
  });
}

/**
 * Both models on the test rows that both can score. Undefined if their outcomes differ, if one needs a column that the
 * table lacks, or if those rows aren't of both classes.
 * @param alone Measures the champion by itself, for a caller that may have done so already.
 */
export async function compareModels(
  context: WorkContext,
  data: TestData,
  challenger: FittedModel,
  champion: FittedModel,
  alone = async (): Promise<Measured | undefined> => (await measureOn(context, [data], champion))[0],
): Promise<Comparison | undefined> {
  const [ours, theirs] = [challenger, champion].map((model) => predictorOf(model));
  if (ours.outcome.column !== theirs.outcome.column) return undefined;
  if (![challenger, champion].every((model) => hasColumnsFor(data.binary, model))) return undefined;

  // Night after night the terms are the same, and so are the rows that they can score.
  const [first, second] =
    data.measured && termsOf(ours) === termsOf(theirs)
      ? [data.measured, await alone()]
      : await measureAll(context, data, [{ model: challenger }, scorerOf(champion, data)]);
  if (!first || !second || second.late === 0 || second.late === second.rows) return undefined;
  const performanceOf = ({ rows, late, metrics, curve }: Performance): Performance => ({ rows, late, metrics, curve });
  return { challenger: performanceOf(first), champion: performanceOf(second) };
}

/** As `compareModels`, but each model has a table of its own. Both tables must be of the same flights. */
export async function compareAcross(
  context: WorkContext,
  ...sides: [challenger: [TestData, FittedModel], champion: [TestData, FittedModel]]
): Promise<Comparison | undefined> {
  if (!sides.every(([{ binary }, model]) => hasColumnsFor(binary, model))) return undefined;
  const { workspace, signal } = context;
  const testSets = sides.map(([{ binary, split }]) => testSetOf(binary, split));
  const measure = (paths: string[][], scratch: string): Promise<Comparison | undefined> => {
    const [challenger, champion] = sides.map(([data, model], at) => ({
      ...scorerOf(model, data),
      paths: paths[at],
      where: data.split.where,
    }));
    return paired(
      'measurePair',
      { challenger, champion, test: testSets[0].period, prefix: join(scratch, 'batch') },
      context,
    );
  };
  return workspace.withFiles(
    testSets.flatMap(({ files }) => files),
    (all) => {
      const { length } = testSets[0].files;
      return workspace.withScratch((scratch) => measure([all.slice(0, length), all.slice(length)], scratch));
    },
    signal,
  );
}

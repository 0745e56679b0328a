import type { Period } from '../../base/calendar';
import { allEnded } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import type { FileRef } from '../../engine/store/workspace';
import { threaded } from '../../engine/threads/pool';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { Split } from '../split/outputs';
import type { GroupNames } from './groups';
import type { FileTask, Ranked, ScoredFile } from './passes';
import type { Overall, RankTask } from './statistics';

/** Where the test rows are. */
export interface TestSet {
  files: FileRef[];
  period: Period;
  where?: Split['where'];
  names: GroupNames;
  /** To be scored on them too. */
  baseline?: FileTask['baseline'];
}

const call = threaded<typeof import('./passes')>('core/model/evaluation/passes');

export function testSetOf({ files, description }: BinaryTable, split: Split): TestSet {
  const levelsOf = (name: string): string[] =>
    description.columns.flatMap((column) => (column.name === name && column.type === 'factor' ? column.levels : []));
  return {
    files: split.testFiles.map((position) => files[position]),
    period: split.test,
    where: split.where,
    names: { carriers: levelsOf('Carrier'), airports: levelsOf('OriginAirportID') },
  };
}

/** Scores the test files side by side, and leaves their sorted scores in files whose paths begin with `start`. */
export function scoreFiles(
  context: WorkContext,
  { files, period, where, names, baseline }: TestSet,
  models: FileTask['models'],
  start: string,
  predictions: string[] = [],
): Promise<ScoredFile[]> {
  const score = async (path: string, at: number): Promise<ScoredFile> => {
    const prefix = `${start}-${at}`;
    return call(
      'scoreFile',
      { path, test: period, where, models, names, baseline, prefix, predictions: predictions[at] },
      context,
    );
  };
  return context.workspace.withFiles(files, (paths) => allEnded(paths.map(score)), context.signal);
}

export function totalsOf(scored: Pick<ScoredFile, 'rows' | 'late'>[]): { rows: number; late: number } {
  return scored.reduce((sum, it) => ({ rows: sum.rows + it.rows, late: sum.late + it.late }), { rows: 0, late: 0 });
}

const rankTaskOf = (scored: ScoredFile[], model: number): RankTask => ({
  batches: scored.flatMap(({ batches }) => batches[model]),
  ...totalsOf(scored),
});

/** Measures the model at that position. The rows must be of both classes. */
export function measureModel(
  context: WorkContext,
  { names }: TestSet,
  scored: ScoredFile[],
  model: number,
): Promise<Ranked> {
  const days = [...new Set(scored.flatMap((file) => file.days))];
  const period = { from: Math.min(...days), to: Math.max(...days) };
  return call('measure', { ...rankTaskOf(scored, model), names, period }, context);
}

/** The same, without the figures by group. */
export const measureOverall = (context: WorkContext, scored: ScoredFile[], model: number): Promise<Overall> =>
  call('measureOverall', rankTaskOf(scored, model), context);

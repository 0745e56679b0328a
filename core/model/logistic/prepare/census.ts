import { join } from 'node:path';
import type { WorkContext } from '../../../engine/steps/step';
import { threaded } from '../../../engine/threads/pool';
import type { BinaryTable } from '../../../flights/tables/outputs';
import { LEFT_OUT, daysIn, sideOfDay } from '../../split/sides';
import type { Cell } from './cells';
import { Distributions } from './distribution';
import type { FileTask, PreparedFile, Span } from './file';
import { inOrder } from './in-order';
import { cellsFor } from './layout';
import { noGaps, noRoles, type Gaps, type RoleCounts } from './roles';

const call = threaded<typeof import('./file')>('core/model/logistic/prepare/file');

export interface ScratchFile {
  path: string;
  spans: Span[];
  /** For each lane, the position in the census of each cell that the file's blocks number. */
  cells: number[][];
}

/** What the preparing pass found, over all files. */
export interface Census extends Pick<PreparedFile, 'counts' | 'gaps' | 'numbers'> {
  lanes: Cell[][];
  files: ScratchFile[];
}

function addGaps(total: Gaps, { train, test }: Gaps): void {
  total.train += train;
  total.test += test;
}

function addCounts(total: RoleCounts, more: RoleCounts): void {
  for (const name of ['noOutcome', 'train', 'trainLate', 'test', 'testLate'] as const) total[name] += more[name];
  addGaps(total.incomplete, more.incomplete);
}

/**
 * Reads the table's files that train or test, and leaves the training rows as blocks in `folder`.
 * @param earlier Of other days, with the same layout. Its training rows are counted in.
 */
export async function prepareTable(
  context: WorkContext,
  binary: BinaryTable,
  settings: Pick<FileTask, 'layout' | 'roleRules' | 'stride' | 'eras'>,
  folder: string,
  earlier?: Census,
): Promise<Census> {
  const { layout, roleRules } = settings;
  const counts = noRoles();
  const gaps = { factors: layout.factors.map(noGaps), numbers: layout.numbers.map(noGaps) };
  const numbers = layout.numbers.map(() => ({ low: Infinity, high: -Infinity, isEverMissing: false }));
  const distributions = new Distributions(numbers.length);
  const lanes = cellsFor(layout);
  const files: ScratchFile[] = [];
  /** Gives the position in the census of each lane's cells. */
  function add(more: Omit<Census, 'files'>): number[][] {
    addCounts(counts, more.counts);
    more.gaps.factors.forEach((own, at) => addGaps(gaps.factors[at], own));
    more.gaps.numbers.forEach((own, at) => addGaps(gaps.numbers[at], own));
    more.numbers.forEach(({ low, high, isEverMissing, tally }, at) => {
      numbers[at].low = Math.min(numbers[at].low, low);
      numbers[at].high = Math.max(numbers[at].high, high);
      numbers[at].isEverMissing ||= isEverMissing;
      distributions.merge(at, tally);
    });
    return more.lanes.map((list, lane) => list.map((cell) => lanes[lane].add(cell)));
  }
  if (earlier) {
    add(earlier);
    // Its test rows are about to be counted again, as training rows.
    for (const own of [counts, counts.incomplete, ...gaps.factors, ...gaps.numbers]) own.test = 0;
    counts.testLate = 0;
  }

  const parts = binary.description.files.flatMap(({ days }, at) =>
    days && daysIn([days]).some((day) => sideOfDay(day, roleRules) !== LEFT_OUT)
      ? [{ file: binary.files[at], days, target: join(folder, `${at}${earlier ? '-more' : ''}.blocks`) }]
      : [],
  );
  await inOrder(
    parts,
    context.resources.threads + 1,
    ({ file, days, target }) =>
      context.workspace.withFiles(
        [file],
        ([source]) => call('prepareFile', { ...settings, source, target, days }, context),
        context.signal,
      ),
    (prepared, { target }) => {
      files.push({ path: target, spans: prepared.spans, cells: add(prepared) });
      context.progress(`reading file ${files.length} of ${parts.length}`);
    },
  );
  return {
    counts,
    gaps,
    numbers: numbers.map((range, at) => ({ ...range, tally: distributions.tally(at) })),
    lanes: lanes.map(({ list }) => list),
    files: [...(earlier?.files ?? []), ...files],
  };
}

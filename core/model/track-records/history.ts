import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Period } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { mapLimited } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import { overlaps } from '../../flights/tables/months';
import type { BinaryTable } from '../../flights/tables/outputs';
import type { RecordTable } from '../scoring/model-file';
import type { Split } from '../split/outputs';
import type { Era } from './held-out';
import type { DayCounts } from './learn';

/** Timetables change with the seasons, so records are of at most this many training days. */
const LONGEST_ERA = 180;
/** With few days to tell how far days differ, so many are added whose log-odds spread by so much, as US days' do. */
const USUAL_DAYS = { count: 3, spread: 0.5 };

const call = threaded<typeof import('./learn')>('core/model/track-records/learn');

/** What is learnt from the training days before any fit. */
export interface History {
  /** The design effect: how many times more the days' late shares vary than they would if flights were independent. */
  designEffect: number;
  /** Where two have a day, the last one's records count. */
  eras: Era[];
  /** Of the latest era. */
  records: RecordTable[];
}

/** A day's flights may lie in several files. */
function totalOf(parts: DayCounts[]): DayCounts {
  const sum = (name: keyof DayCounts): number => parts.reduce((all, part) => all + part[name], 0);
  return { day: parts[0].day, flights: sum('flights'), late: sum('late'), lateness: sum('lateness') };
}

function designEffectOf(days: DayCounts[]): number {
  const sum = (valueOf: (day: DayCounts) => number): number => days.reduce((all, day) => all + valueOf(day), 0);
  const total = sum(({ flights }) => flights);
  const share = sum(({ late }) => late) / total;
  const variance = share * (1 - share);
  if (!variance) return 1;
  const seen = sum(({ flights, late }) => (late - share * flights) ** 2 / (variance * flights));
  const usual = 1 + (total / days.length) * variance * USUAL_DAYS.spread ** 2;
  return Math.max(1, (seen + USUAL_DAYS.count * usual) / (days.length - 1 + USUAL_DAYS.count));
}

interface HistoryTask {
  binary: BinaryTable;
  split: Split;
  outcome: string;
  columns: string[];
  /** For a refit: the first fit's eras, which go on giving the records of their own days. */
  earlier?: Era[];
}

/** @param folder Takes the eras' files. */
export async function learnHistory(
  context: WorkContext,
  { binary, split, outcome, columns, earlier }: HistoryTask,
  folder: string,
): Promise<History> {
  const withFilesOf = <T>(days: Period, use: (paths: string[]) => Promise<T>): Promise<T> => {
    const files = split.trainFiles.filter((at) => overlaps(binary.description.files[at].days!, days));
    return context.workspace.withFiles(
      files.map((at) => binary.files[at]),
      use,
      context.signal,
    );
  };
  context.progress('learning the track records');
  const byFile = await mapLimited(split.trainFiles, context.resources.threads, (at) =>
    context.workspace.withFiles(
      [binary.files[at]],
      (paths) => call('countDays', { paths, split, outcome }, context),
      context.signal,
    ),
  );
  const counts = [...groupBy(byFile.flat(), ({ day }) => day).values()].map(totalOf).sort((a, b) => a.day - b.day);
  const length = columns.length ? Math.ceil(counts.length / LONGEST_ERA) : 0;
  const startOf = (era: number): number => Math.floor((era * counts.length) / length);
  const known = new Set(earlier?.flatMap(({ days }) => days));
  const stretches = Array.from({ length }, (_, at) => counts.slice(startOf(at), startOf(at + 1))).filter(
    (own, at) => at === length - 1 || own.some(({ day }) => !known.has(day)),
  );
  const learnt = await mapLimited(stretches, context.resources.threads, async (own) => {
    const era = { days: own.map(({ day }) => day), columns, path: join(folder, `era-${randomUUID()}`) };
    const records = await withFilesOf({ from: own[0].day, to: own.at(-1)!.day }, (paths) =>
      call('learnEra', { paths, split, outcome, era, counts: own, isLatest: own === stretches.at(-1) }, context),
    );
    return { era, records };
  });
  const eras = [...learnt.map(({ era }) => era), ...(earlier ?? [])];
  return { designEffect: designEffectOf(counts), eras, records: learnt.at(-1)?.records ?? [] };
}

import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import type { Store } from '../store/store';
import { type RunEntry, type RunStory, shownStatus } from './entry';
import { RunHistory } from './run-history';
import { storySoFar } from './story';

export const STATUSES = ['running', 'waiting', 'completed', 'failed', 'cancelled'];

/** As a person types it. */
export interface RunFilter {
  pipeline?: string;
  /** With commas between them. */
  status?: string;
  /** When the run began: a month, day, hour or minute in UTC, such as `2026-01-31`. Both ends are included. */
  since?: string;
  until?: string;
  /** Both at once. */
  date?: string;
}

/** The start of an ISO instant, which sorts as those do. */
function periodOf(field: string, text: string): string {
  const period = text.trim().replace(' ', 'T').replace(/Z$/, '');
  const first = period + '0000-01-01T00:00:00.000Z'.slice(period.length);
  const isWellFormed = /^\d{4}(-\d\d(-\d\d(T\d\d(:\d\d(:\d\d(\.\d{3})?)?)?)?)?)?$/.test(period);
  if (isWellFormed && new Date(first).toJSON() === first) return period;
  const remedy = 'Give a day such as 2026-01-31, or a time in UTC such as "2026-01-31 18:00".';
  throw new InputError(`--${field} can't be ${JSON.stringify(text)}.`, remedy);
}

export function filterRuns(runs: readonly RunEntry[], filter: RunFilter): RunEntry[] {
  const { pipeline, status, since, until, date } = filter;
  const statuses = status?.split(',').map((word) => word.trim());
  const stray = statuses?.find((word) => !STATUSES.includes(word));
  if (stray !== undefined)
    throw new InputError(`--status can't be ${JSON.stringify(stray)}.`, nearestOf(stray, STATUSES, 'statuses'));
  const day = date === undefined ? '' : periodOf('date', date);
  const first = since === undefined ? day : periodOf('since', since);
  const last = until === undefined ? day : periodOf('until', until);
  return runs.filter(
    (run) =>
      (pipeline === undefined || run.pipeline === pipeline) &&
      (statuses?.includes(shownStatus(run)) ?? true) &&
      run.startedAt >= first &&
      run.startedAt.slice(0, last.length) <= last,
  );
}

/** All that is known of a run, whether or not it has ended. */
export const storyNow = async (store: Store, entry: RunEntry): Promise<RunStory> =>
  (await new RunHistory(store).find(entry.id)) ?? storySoFar(store, entry);

/**
 * The run that a workflow id or a pipeline's name means: the latest.
 * @param isPreferred If any of them passes this, it is the latest of those.
 */
export async function findRun(
  store: Store,
  name: string,
  isPreferred: (run: RunEntry) => boolean = () => true,
): Promise<RunStory | undefined> {
  const runs = await new RunHistory(store).list();
  const named = (['workflowId', 'id', 'executionId', 'pipeline'] as const)
    .map((field) => runs.filter((run) => run[field] === name))
    .find(({ length }) => length);
  return named && storyNow(store, named.findLast(isPreferred) ?? named.at(-1)!);
}

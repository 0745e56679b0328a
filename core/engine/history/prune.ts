import { groupBy } from '../../base/collections';
import { isSuccess, type RunEntry } from './entry';

export interface Bounds {
  runs: number;
  bytes: number;
}

export const BOUNDS: Bounds = { runs: 500, bytes: 64 * 2 ** 20 };

const bytesOf = (entries: RunEntry[]): number => entries.reduce((sum, { bytes = 0 }) => sum + bytes, 0);

/** The run to drop next, if any may go. `ended` is oldest first. */
function nextToGo(ended: RunEntry[], weigh: (entries: RunEntry[]) => number): RunEntry | undefined {
  // A pipeline that runs every minute must not push out one that runs every night.
  const spare = [...groupBy(ended, ({ pipeline }) => pipeline).values()]
    .map((same) => {
      const lastSuccess = same.findLast(isSuccess);
      return same.slice(0, -1).filter((entry) => entry !== lastSuccess);
    })
    .filter((same) => weigh(same) > 0);
  return spare.sort((a, b) => weigh(b) - weigh(a))[0]?.[0];
}

/**
 * The runs that must go for the history to fit. Each pipeline's last run and last success go only when there are
 * too many pipelines, and a run that is under way never does.
 * @param entries Oldest first.
 */
export function surplusOf(entries: RunEntry[], bounds: Bounds): RunEntry[] {
  let ended = entries.filter(({ status }) => status !== 'running');
  const surplus: RunEntry[] = [];
  for (;;) {
    const next =
      ended.length > bounds.runs
        ? (nextToGo(ended, ({ length }) => length) ?? ended.find((entry) => !isSuccess(entry)) ?? ended[0])
        : bytesOf(ended) > bounds.bytes && nextToGo(ended, bytesOf);
    if (!next) return surplus;
    surplus.push(next);
    ended = ended.filter((entry) => entry !== next);
  }
}

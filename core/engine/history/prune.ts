import { groupBy } from '../../base/collections';
import { identityOfEntry, isSuccess, isUnderWay, type RunEntry } from './entry';

export interface Bounds {
  runs: number;
  bytes: number;
}

export const BOUNDS: Bounds = { runs: 500, bytes: 64 * 2 ** 20 };

const bytesOf = (entries: RunEntry[]): number => entries.reduce((sum, { bytes = 0 }) => sum + bytes, 0);

/** Of each pipeline, the last run and the last success with each of this many sets of parameters stay longest. */
const MOST_PARAMETER_SETS = 20;

/** The run to drop next, if any may go. `ended` is oldest first. */
function nextToGo(ended: RunEntry[], weigh: (entries: RunEntry[]) => number): RunEntry | undefined {
  // A pipeline that runs every minute must not push out one that runs every night.
  const spare = [...groupBy(ended, ({ pipeline }) => pipeline).values()]
    .map((same) => {
      const recent = [...groupBy(same.toReversed(), identityOfEntry).values()].slice(0, MOST_PARAMETER_SETS);
      const kept = new Set([same.findLast(isSuccess), ...recent.flatMap((runs) => [runs[0], runs.find(isSuccess)])]);
      return same.filter((entry) => !kept.has(entry));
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
  let ended = entries.filter((entry) => !isUnderWay(entry));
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

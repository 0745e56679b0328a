import { groupBy } from '../../base/collections';
import { HOUR, idOf, refsIn, type Run, type RunReader } from '../runs/reader';
import type { StoredResult } from '../store/workspace';
import { isFetched, type Retention } from './retention';

/** The run that collects at its own end. */
export interface Caller {
  workflowId: string;
  /** Its steps' outputs. */
  outputs: unknown;
}

/** Who has a use for what, at one moment. */
export interface Claims {
  running: Run[];
  /** Whether a run other than the caller's is under way. */
  busy: boolean;
  /** The runs whose records are of no more use. */
  old: Run[];
  /** A running workflow uses the result, or may be about to. */
  needs(result: StoredResult): boolean;
  /** The newest of the latest runs that used the result. */
  lastUser(result: StoredResult): Run | undefined;
}

/** A store's clock may be behind a worker's, and a bucket's times are whole seconds. */
const CLOCK_SLACK_MS = 2000;

const pipelineOf = ({ name, workflowType }: Run): string => JSON.stringify([name, workflowType]);

const reachedTheEnd = ({ documents }: Run, retentions: readonly Retention[]): boolean =>
  retentions.some(({ lastStep }) => documents.some(({ key }) => key.endsWith(`/${lastStep}.output.json`)));

/**
 * Each pipeline's latest runs, whose cache the next will want. A run that failed, that `until` cut short or that has
 * steps to come doesn't displace the last whole one.
 */
function latestOf(runs: Run[], retentions: readonly Retention[], own?: Run): Run[] {
  const displaced = own && !own.unfinished?.length ? pipelineOf(own) : undefined;
  const ended = runs.filter((run) => run.endedAt !== undefined && !run.isLocal && pipelineOf(run) !== displaced);
  const latest = [...groupBy(ended, pipelineOf).values()].flatMap((same) => [
    same.at(-1),
    same.findLast(({ completed }) => completed),
    same.findLast(({ completed, isPartial }) => completed && !isPartial),
    same.findLast((run) => run.completed && reachedTheEnd(run, retentions)),
  ]);
  return runs.filter((run) => latest.includes(run));
}

export function oldOf(runs: Run[], retentions: readonly Retention[], own?: Run): Run[] {
  const latest = latestOf(runs, retentions, own);
  return runs.filter((run) => run.endedAt !== undefined && !latest.includes(run));
}

/** The records that its pipeline's earlier runs have of the steps that a run has yet to finish. */
function stillWanted(own: Run, latest: Run[]): Run[] {
  const isToCome = ({ folder }: Run, key: string): boolean =>
    Boolean(own.unfinished?.some((step) => key.startsWith(`${folder}/${step}.`)));
  return latest
    .filter((run) => pipelineOf(run) === pipelineOf(own))
    .map((run) => ({ ...run, documents: run.documents.filter(({ key }) => isToCome(run, key)) }));
}

export async function readClaims(
  reader: RunReader,
  retentions: readonly Retention[],
  caller?: Caller,
): Promise<Claims> {
  const runs = await reader.list();
  const running = runs.filter(({ endedAt }) => endedAt === undefined);
  const own = caller && running.findLast(({ workflowId }) => workflowId === caller.workflowId);
  const others = running.filter((run) => run !== own);
  const latest = latestOf(runs, retentions, own);

  // A run that has yet to plan a step will look for what its pipeline's last run used.
  const forerunners = latest.filter((last) => others.some((run) => pipelineOf(run) === pipelineOf(last)));
  const toCome = own ? stillWanted(own, latest) : [];
  const needed = refsIn(caller?.outputs, await reader.refsOf([...running, ...forerunners, ...toCome]));
  const users = await Promise.all(latest.map(async (run) => ({ run, refs: await reader.refsOf([run]) })));
  const since = Math.min(...others.map(({ startedAt }) => startedAt)) - CLOCK_SLACK_MS;

  return {
    running,
    busy: others.length > 0,
    old: oldOf(runs, retentions, own),
    needs(result) {
      const { ref, modified } = result;
      if (needed.has(idOf(ref))) return true;
      // A result is published before the records name it: by moments, or for what is fetched by hours.
      return isFetched(retentions, result) ? others.length > 0 : modified >= Math.max(since, Date.now() - HOUR);
    },
    lastUser(result) {
      const { ref, modified } = result;
      // A run that failed while fetching never got to name what had arrived.
      const fetchedBy = (run: Run): boolean =>
        isFetched(retentions, result) && !run.completed && modified >= run.startedAt;
      return users.findLast(({ run, refs }) => refs.has(idOf(ref)) || fetchedBy(run))?.run;
    },
  };
}

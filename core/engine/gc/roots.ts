import { groupBy } from '../../base/collections';
import { HOUR, idOf, refsIn, type Run, type RunReader } from '../runs/reader';
import type { StoredResult } from '../store/workspace';
import type { StoredObject } from '../store/store';
import type { PartRootReader } from './part-roots';
import { isFetched, type Retention } from './retention';

/** The run that collects at its own end. */
export interface Caller {
  workflowId: string;
  /** Its steps' outputs. */
  outputs: unknown;
}

/** Who has a use for what, at one moment. */
export interface GcRoots {
  /** The retentions whose rules for steps apply. Another pipeline's step may have the same name as one of theirs. */
  ruling: readonly Retention[];
  /** It can't be made again. */
  isPermanent(result: StoredResult): boolean;
  /** The parts' records that are of no more use. */
  spent: StoredObject[];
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

/** A parameter such as a day takes a new value in every run. */
const MOST_PARAMETER_SETS = 100;

const identityOf = ({ identity }: Run): string => identity;

const mayHave = ({ definition }: Run, retention: Retention): boolean =>
  definition === undefined || definition === retention.definition;

const reachedTheEnd = (run: Run, retentions: readonly Retention[]): boolean =>
  retentions
    .filter((retention) => mayHave(run, retention))
    .some(({ lastStep }) => run.documents.some(({ key }) => key.endsWith(`/${lastStep}.output.json`)));

/**
 * The latest runs of each pipeline with each of its parameters' values, whose cache the next will want. A run that failed, that `until` cut short or that has
 * steps to come doesn't displace the last whole one.
 */
function latestOf(runs: Run[], retentions: readonly Retention[], own?: Run): Run[] {
  const displaced = own && !own.unfinished?.length ? identityOf(own) : undefined;
  const ended = runs.filter((run) => run.endedAt !== undefined && !run.isLocal && identityOf(run) !== displaced);
  const byRecency = [...groupBy(ended, identityOf).values()].sort((a, b) => a.at(-1)!.startedAt - b.at(-1)!.startedAt);
  const recent = [...groupBy(byRecency, ([{ name = '' }]) => name).values()].flatMap((sets) =>
    sets.slice(-MOST_PARAMETER_SETS),
  );
  const latest = recent.flatMap((same) => [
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
    .filter((run) => identityOf(run) === identityOf(own))
    .map((run) => ({ ...run, documents: run.documents.filter(({ key }) => isToCome(run, key)) }));
}

export async function readRoots(
  reader: RunReader,
  partReader: PartRootReader,
  retentions: readonly Retention[],
  caller?: Caller,
): Promise<GcRoots> {
  const runs = await reader.list();
  const ruling = retentions.filter((retention) => !runs.length || runs.some((run) => mayHave(run, retention)));
  const running = runs.filter(({ endedAt }) => endedAt === undefined);
  const own = caller && running.findLast(({ workflowId }) => workflowId === caller.workflowId);
  const others = running.filter((run) => run !== own);
  const latest = latestOf(runs, retentions, own);

  // A run that has yet to plan a step will look for what its pipeline's last run used.
  const forerunners = latest.filter((last) => others.some((run) => identityOf(run) === identityOf(last)));
  const toCome = own ? stillWanted(own, latest) : [];
  const needed = refsIn(caller?.outputs, await reader.refsOf([...running, ...forerunners, ...toCome]));
  const users = await Promise.all(latest.map(async (run) => ({ run, refs: await reader.refsOf([run]) })));
  const since = Math.min(...others.map(({ startedAt }) => startedAt)) - CLOCK_SLACK_MS;

  const parts = await partReader.read(runs.filter((run) => running.includes(run) || latest.includes(run)));

  return {
    ruling,
    isPermanent: ({ ref }) => parts.permanent.has(idOf(ref)),
    spent: others.length ? [] : parts.spent,
    running,
    busy: others.length > 0,
    old: oldOf(runs, retentions, own),
    needs(result) {
      const { ref, modified } = result;
      const user = parts.users.get(idOf(ref));
      if (needed.has(idOf(ref)) || (user && running.some(({ name }) => name === user.name))) return true;
      // A result is published before the records name it: by moments, or for what is fetched by hours.
      return isFetched(ruling, result) ? others.length > 0 : modified >= Math.max(since, Date.now() - HOUR);
    },
    lastUser(result) {
      const { ref, modified } = result;
      // A run that failed while fetching never got to name what had arrived.
      const fetchedBy = (run: Run): boolean => isFetched(ruling, result) && !run.completed && modified >= run.startedAt;
      return (
        users.findLast(({ run, refs }) => refs.has(idOf(ref)) || fetchedBy(run))?.run ?? parts.users.get(idOf(ref))
      );
    },
  };
}

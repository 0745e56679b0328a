// Tells whether a pipeline has succeeded with something new.
import { compareText } from '../../base/collections';
import { isSuccess, type RunEntry } from '../history/entry';
import { RunHistory } from '../history/run-history';
import { isGiven, wholeOf } from '../parts/needs';
import { endOf, type PartedOutput } from '../parts/step-output';
import { refsIn } from '../runs/reader';
import { RunRecords } from '../runs/records';
import { digestOfJson } from '../store/digest';
import type { Store } from '../store/store';

/** How far a pipeline's runs have been followed. */
export interface Followed {
  finishedAt: string;
  /** Of what its last whole run made. */
  digest?: string;
}

/** Of a run's files and effects. Undefined if it took only some steps or dates, or its records are gone. */
async function digestOfRun(store: Store, { id }: RunEntry): Promise<string | undefined> {
  const records = new RunRecords(store, id);
  const [record, graph] = [await records.find(), await records.findGraph()];
  if (!record || !graph || (record.dates ?? record.until) !== undefined) return undefined;
  const finished = new Set(await records.finishedSteps());
  const made = [];
  for (const { step } of graph.nodes.filter((node) => finished.has(node.step))) {
    const { parted, output } = await records.output(step);
    const whole = parted && wholeOf({ step, partial: true }, endOf(output as PartedOutput));
    made.push(!whole ? [...refsIn(output)].sort() : isGiven(whole) ? [whole.digest, whole.effects.stamp] : null);
  }
  return digestOfJson(made);
}

/** All that a pipeline's first success has is new, whichever run built it. */
async function builtAnything(store: Store, { id }: RunEntry, isFirst: boolean): Promise<boolean> {
  const story = await new RunHistory(store).find(id);
  return story?.steps.some(({ parts, cached }) => parts > (isFirst ? 0 : cached)) ?? true;
}

/**
 * @param runs One pipeline's.
 * @param since Where to begin, if it has not been followed before.
 */
export async function follow(
  store: Store,
  runs: readonly RunEntry[],
  before: Followed | undefined,
  since: string,
): Promise<{ followed?: Followed; isNew: boolean }> {
  const successes = runs.filter(isSuccess).sort((a, b) => compareText(a.finishedAt!, b.finishedAt!));
  const fresh = successes.filter(({ finishedAt }) => finishedAt! > (before?.finishedAt ?? since));
  if (!fresh.length) return { followed: before, isNew: false };
  const last = successes.at(-fresh.length - 1);
  let [digest, isNew] = [before ? before.digest : last && (await digestOfRun(store, last)), false];
  for (const run of fresh) {
    const own = await digestOfRun(store, run);
    isNew ||= own && digest ? own !== digest : await builtAnything(store, run, !last);
    digest = own;
  }
  return { followed: { finishedAt: fresh.at(-1)!.finishedAt!, digest }, isNew };
}

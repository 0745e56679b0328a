import { sourceOf, type StepSpec } from '../graph-files/graph-file';
import { globOf } from '../graph-files/templates';
import type { RunGraph } from '../runs/run-graph';
import type { PartKind } from '../runs/step-record';
import type { Body } from './body';
import type { Job } from './part';
import { readsTheProject, type Reading } from './seen';

export interface Behaviour extends Reading {
  connected: string[];
  /** It left nothing in `$OUT`, and returned nothing. */
  isEmpty: boolean;
}

/** Whether its parts stand for the user's files, and not for what a step made. */
function hasItemsOnDisk(spec: StepSpec | undefined, graph: RunGraph): boolean {
  const source = spec && sourceOf(spec);
  if (source === undefined) return Boolean(spec && globOf(spec));
  return hasItemsOnDisk(
    graph.steps.find(({ step }) => step === source),
    graph,
  );
}

/** What a part is, by what it did. The step's `effect` overrules that. */
export function kindOf(
  graph: RunGraph,
  spec: StepSpec,
  job: Job,
  sight: Body['sight'],
  { seen, wrote, created, connected, isEmpty, inDoubt }: Behaviour,
): PartKind {
  if (spec.effect !== undefined) return spec.effect ? 'effect' : 'pure';
  const [isFirst, hasInputs] = [!spec.needs.length, Object.keys({ ...job.key.inputs, ...job.key.own }).length > 0];
  const isPlanned = job.task !== undefined && job.task !== null;
  // A step in code that plans no parts runs every time, whatever else it has.
  if (sight === 'declared') return job.date || job.item || job.task !== undefined || hasInputs ? 'effect' : 'source';
  if (sight === 'assumed') return isFirst && !spec.inputs.length && !spec.forEach ? 'source' : 'effect';
  // One that has nothing else to show for itself surely wrote to it.
  if (inDoubt !== undefined && (!isEmpty || created.length > 1 || connected.length)) return 'query';
  if (!connected.length) return wrote.length || isEmpty ? 'effect' : 'pure';
  // Nobody can see when a server's answer changes. A date or an item stands for it, and without one we go by the part's place.
  if (job.date || isPlanned || hasItemsOnDisk(spec, graph)) return 'effect';
  if (isFirst) return hasInputs || readsTheProject(seen) || spec.use ? 'query' : 'source';
  return (isEmpty && !wrote.length) || job.follows.changesTheWorld ? 'effect' : 'query';
}

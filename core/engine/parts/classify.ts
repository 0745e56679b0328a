import type { StepSpec } from '../graph-files/graph-file';
import type { PartKind } from '../runs/step-record';
import type { Body } from './body';
import type { Job } from './part';
import { readsTheProject, type Reading } from './seen';

export interface Behaviour extends Reading {
  connected: string[];
  /** It left nothing in `$OUT`, and returned nothing. */
  isEmpty: boolean;
}

/** What a part is, by what it did. The step's `effect` overrules that. */
export function kindOf(
  spec: StepSpec,
  job: Job,
  sight: Body['sight'],
  { seen, wrote, connected, isEmpty }: Behaviour,
): PartKind {
  if (spec.effect !== undefined) return spec.effect ? 'effect' : 'pure';
  const [isFirst, hasInputs] = [!spec.needs.length, Object.keys({ ...job.shared, ...job.own }).length > 0];
  if (sight === 'declared') return 'effect';
  if (sight === 'assumed') return isFirst && !spec.inputs.length && !spec.forEach ? 'source' : 'effect';
  if (!connected.length) return wrote.length || isEmpty ? 'effect' : 'pure';
  // Nobody can see when a server's answer changes. A date or an item stands for it, and without one we go by the part's place.
  if (job.date || job.item || (job.task !== undefined && job.task !== null)) return 'effect';
  if (isFirst) return hasInputs || readsTheProject(seen) || spec.use ? 'query' : 'source';
  return (isEmpty && !wrote.length) || job.follows.changesTheWorld ? 'effect' : 'query';
}

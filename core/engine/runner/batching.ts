// An activity costs as much as a brief part does. But in a short timeline, one for each part is easier to read.
import type { SomeStep } from '../steps/step';
import type { Unfinished } from '../graph/phases';

type Kind = Pick<SomeStep<never>, 'batched' | 'brief'>;

/** Up to this many parts always get an activity each. */
const FEW = 12;
/** More than this are shared among about half as many activities, so that a fleet has work for every worker. */
const MANY = 64;
const MOST_PER_ACTIVITY = 16;
/** A new part, and the neighbour that looks into it. */
const MOST_IN_PLAN = 2;

/** How many of the missing parts to offer one activity, if more than one. */
export function partsPerActivity({ batched, brief }: Kind, missing: number, threads: number): number | undefined {
  const activities =
    missing > MANY && (batched || brief) ? MANY / 2 : missing > FEW && brief ? Math.max(2, threads) : 0;
  return activities ? Math.min(MOST_PER_ACTIVITY, Math.ceil(missing / activities)) : undefined;
}

/** Whether the activity that planned should go on to build what is missing, and finish. */
export const buildsInPlan = ({ brief = false }: Kind, { parts, missing }: Unfinished): boolean =>
  brief && parts > FEW && missing <= MOST_IN_PLAN;

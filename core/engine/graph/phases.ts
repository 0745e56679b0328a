import { MachineError } from '../../base/errors';
import type { StepReport } from '../steps/step';

/** How often a round of building may leave no fewer parts to build than it found. */
const MOST_SETBACKS = 3;

export interface PartName {
  /** The part's place in the plan. */
  index: number;
  label: string;
}

export interface Unfinished {
  /** The plan's name among the run's records. */
  plan: string;
  startedAt: string;
  parts: number;
  missing: number;
  /** The first of the missing parts: as many as one round builds. */
  next: PartName[];
  /** How many parts to offer one activity. Default: 1. */
  perActivity?: number;
  builds?: string;
}

/** The rest of what a step has to say is in the run's records. */
export interface Finished {
  report: StepReport;
  /** Its parts' labels in brief, and those of the parts that were not cached. */
  covers?: string;
  builds?: string;
}

/** A step's phases, as activities or in this process. */
export interface Phases {
  plan(): Promise<Finished | Unfinished>;
  build(round: Unfinished, cached: number): Promise<void>;
  finish(round: Unfinished, cached: number): Promise<Finished | Unfinished>;
}

/** Plans a step, builds the parts that aren't cached, and finishes it. */
export async function runPhases(step: string, phases: Phases): Promise<Finished> {
  let reply = await phases.plan();
  const { builds } = reply;
  const cached = 'plan' in reply ? reply.parts - reply.missing : 0;
  // More than one round is needed only for very many parts, or for one that was lost since it was built.
  for (let setbacks = 0; 'plan' in reply;) {
    const round: Unfinished = reply;
    await phases.build(round, cached);
    reply = await phases.finish(round, cached);
    if ('plan' in reply && reply.missing >= round.missing && ++setbacks === MOST_SETBACKS) {
      const remedy = 'Find what removes or changes files in the workspace.';
      throw new MachineError(`The results of ${step} vanish as soon as they are built.`, remedy);
    }
  }
  return { ...reply, builds };
}

const MOST_RECOVERIES = 4;

/** Runs a run's steps again, a few times, for as long as `isLoss` says that going back can mend their failure. */
export async function withRecovery<T>(
  isLoss: (error: unknown) => boolean,
  attempt: (round: number, lost?: unknown) => Promise<T>,
): Promise<T> {
  let lost: unknown;
  for (let round = 0; ; round++) {
    try {
      return await attempt(round, lost);
    } catch (error) {
      if (!isLoss(error)) throw error;
      if (round === MOST_RECOVERIES) throw new MachineError((error as Error).message, '');
      lost = error;
    }
  }
}

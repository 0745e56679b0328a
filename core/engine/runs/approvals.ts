// What a run has asked people, and what they have answered.
import type { RunRecords } from './records';

/** One part that waits for a person. */
export interface ApprovalRequest {
  /** A digest of all that the part may read. */
  id: string;
  step: string;
  label: string;
  /** How its files differ from those that were last approved, in words. */
  changes: string[];
  /** The summaries of the steps that it needs, and those that were last approved. */
  summaries: Record<string, unknown>;
  approvedSummaries?: Record<string, unknown>;
}

export interface Answer {
  isApproved: boolean;
  by?: string;
  why?: string;
  /** Only this step, or `STEP:LABEL`. Default: all that wait. */
  step?: string;
  /** Only these requests, which are those that the person saw. */
  ids?: string[];
}

export interface Decision extends Answer {
  at: string;
  /** The requests that waited then, and their parts. */
  ids: string[];
  parts: string[];
}

/** Who cancelled a run, when and why. */
export type Cancellation = Pick<Decision, 'at' | 'by' | 'why'>;

/** Their names among a run's records. */
const DECISIONS = 'approvals';
export const CANCELLATION = 'cancellation';

/** As a person names it. */
export const partOf = ({ step, label }: { step: string; label: string }): string =>
  label === step ? step : `${step}:${label}`;

export class Approvals {
  constructor(private readonly records: RunRecords) {}

  async decisions(): Promise<Decision[]> {
    return (await this.records.read<Decision[]>(DECISIONS)) ?? [];
  }

  /** Those that have no answer yet. */
  async waiting(): Promise<ApprovalRequest[]> {
    const [graph, decided] = [
      await this.records.findGraph(),
      new Set((await this.decisions()).flatMap(({ ids }) => ids)),
    ];
    const steps = (graph?.steps ?? []).filter(({ approve }) => approve);
    const asked = await Promise.all(steps.map(({ step }) => this.records.read<ApprovalRequest[]>(`${step}.approval`)));
    return asked.flatMap((requests) => requests ?? []).filter(({ id }) => !decided.has(id));
  }

  ask(step: string, requests: readonly ApprovalRequest[]): Promise<void> {
    return this.records.write(`${step}.approval`, requests);
  }

  /** An answer is of what waits now, and of nothing that is asked later. */
  async decide(answer: Answer, at: string): Promise<void> {
    const decisions = await this.decisions();
    const requests = (await this.waiting()).filter(
      (each) => [undefined, each.step, partOf(each)].includes(answer.step) && (answer.ids?.includes(each.id) ?? true),
    );
    // A retry of an answer without ids must not take in what has been asked since.
    const isRetry = !answer.ids && decisions.some((earlier) => earlier.at === at && earlier.step === answer.step);
    if (!requests.length || isRetry) return;
    await this.records.write(DECISIONS, [
      ...decisions,
      { ...answer, at, ids: requests.map(({ id }) => id), parts: requests.map(partOf) },
    ]);
  }
}

import { condition, defineSignal, setHandler } from '@temporalio/workflow';
import type { Answer } from '../core/engine/runs/approvals';
import type { RunRef } from '../core/engine/runs/records';
import { control } from './control';
import { APPROVE_SIGNAL, REJECT_SIGNAL } from './names';
import { sendNotices } from './notices';
import type { Approver } from './schedule';

/** A signal may come from any client, with anything or nothing in it. Text alone is taken as the reason. */
function answerIn(input: unknown, isApproved: boolean): Answer {
  const { by, why, step, ids } = (typeof input === 'string' ? { why: input } : (input ?? {})) as Record<
    string,
    unknown
  >;
  const textOf = (value: unknown): string | undefined =>
    typeof value === 'string' && value ? value.slice(0, 1000) : undefined;
  return {
    isApproved,
    by: textOf(by),
    why: textOf(why),
    // An answer that is meant for some parts, but mistyped, must not count for all.
    step: step === undefined || step === null ? undefined : (textOf(step) ?? '?'),
    ids: ids === undefined || ids === null ? undefined : [ids].flat().map(String),
  };
}

/** Asks people for a run's approvals, and records their answers. It waits on no worker. */
export class RunApprover implements Approver {
  answers = 0;
  private run?: RunRef;
  private asked = '';
  private isRecording = false;

  /** @param mayWait False for a run that hands its wait to another workflow. */
  constructor(private readonly mayWait: boolean) {
    for (const name of [APPROVE_SIGNAL, REJECT_SIGNAL])
      setHandler(defineSignal<[unknown]>(name), (input) => this.record(answerIn(input, name === APPROVE_SIGNAL)));
  }

  serve(run: RunRef): this {
    this.run = run;
    return this;
  }

  async waitFor(steps: string[], isIdle: boolean): Promise<boolean> {
    const asked = steps.length ? `${this.answers} ${steps.join()}` : '';
    if (asked !== this.asked) {
      this.asked = asked;
      const notices = await control.crosswindAsk(this.run!);
      if (notices.length) await sendNotices(notices[0].id, notices);
    }
    return this.mayWait || !isIdle;
  }

  private async record(answer: Answer): Promise<void> {
    const at = new Date().toISOString();
    await condition(() => !this.isRecording && this.run !== undefined);
    this.isRecording = true;
    // An answer that can't be recorded is asked for again.
    await control.crosswindAnswer(this.run!, answer, at).catch(() => undefined);
    this.isRecording = false;
    this.answers++;
  }
}

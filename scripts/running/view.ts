import { counted } from '../../core/base/wording';
import type { Progress } from '../../workflows/progress';
import { note, printable } from '../cli/output';

export type StepProgress = Progress['steps'][number];

export interface View {
  show(progress: Progress): void;
  /** Gives up redrawing, so that other text can be printed. */
  turnToLines(): Promise<void>;
  close(): Promise<void>;
}

const CHATTER_MS = 5000;

export function formatSeconds(ms: number): string {
  return ms < 99_950 ? `${(ms / 1000).toFixed(1)} s` : `${Math.floor(ms / 60_000)} min ${Math.floor(ms / 1000) % 60} s`;
}

export function describeWait({ session, holder, ahead }: NonNullable<Progress['waitingFor']>): string {
  return printable(`waiting for ${holder} before the ${session} session${ahead > 1 ? `, with ${ahead} ahead` : ''}`);
}

export function describeStep(step: StepProgress): string {
  const { state, parts, done, cached, failed, waiting, skipped, queued, text, startedAt, finishedAt } = step;
  const others = [failed && `${failed} failed`, waiting && `${waiting} waiting`, skipped && `${skipped} skipped`];
  const isSeveral = parts + (waiting ?? 0) + (skipped ?? 0) > 1;
  const words = (some: unknown[]): string => printable(some.filter(Boolean).join(', '));
  if (state === 'approval') return 'waiting for approval';
  if (state === 'running' || state === 'queued')
    return words([
      parts > 1 && `${done} of ${parts}`,
      ...others,
      state === 'running' && queued && `${queued} queued`,
      text,
    ]);
  if (state === 'pending' || (state === 'waiting' && !finishedAt)) return '';
  if (state !== 'done' && !(state === 'failed' && failed && isSeveral)) return state;
  return words([
    isSeveral && counted(parts, 'part'),
    cached && (cached < parts ? `${cached} cached` : isSeveral ? 'all cached' : 'cached'),
    ...others,
    startedAt && finishedAt && formatSeconds(Date.parse(finishedAt) - Date.parse(startedAt)),
  ]);
}

/** A timestamped line for each change, for a pipe or a log. */
function lineView(print: (line: string) => void): Pick<View, 'show'> {
  const said = new Map<string, { line: string; state: string; at: number }>();
  const say = (subject: string, state: string, line: string, time = new Date().toISOString()): void => {
    const last = said.get(subject);
    if (last?.state === state && (state !== 'running' || last.line === line || Date.now() - last.at < CHATTER_MS))
      return;
    said.set(subject, { line, state, at: Date.now() });
    print(`${time} ${line}`);
  };
  const show = ({ steps, waitingFor }: Progress): void => {
    for (const step of steps.filter(
      ({ state, finishedAt }) => state !== 'pending' && (state !== 'waiting' || finishedAt),
    )) {
      if (step.retried) say(`${step.step} again`, step.retried, printable(`${step.step}: ${step.retried}`));
      const details = describeStep(step);
      const words = step.state === 'approval' || details === step.state ? [details] : [step.state, details];
      say(step.step, step.state, `${step.step} ${words.filter(Boolean).join(': ')}`);
    }
    if (waitingFor) say('', waitingFor.session + waitingFor.holder, describeWait(waitingFor));
  };
  return { show };
}

/** A terminal that a script has opened may have no width. */
export const isLive = (): boolean => process.stderr.isTTY && process.stderr.columns > 0 && process.env.TERM !== 'dumb';

/** Lines that are redrawn in place must fit the screen, so a larger graph gets a line for each change. */
export async function openView(needsLines = false): Promise<View> {
  let live = isLive() && !needsLines ? (await import('./live-view')).liveView() : undefined;
  // It keeps up meanwhile, so that it repeats nothing if it takes over.
  const lines = lineView((line) => void (live ?? note(line)));
  const retries = new Set<string>();
  let closing: Promise<void> | undefined;
  async function closeLive(): Promise<void> {
    await live?.close();
    live = undefined;
    retries.forEach(note);
  }
  const close = (): Promise<void> => (closing ??= closeLive());
  let fits: boolean | undefined;
  return {
    show(progress) {
      if (progress.steps.length) fits ??= progress.steps.length < (process.stderr.rows || 24) - 2;
      if (fits === false) live = undefined;
      // The live display shows a retry only while its step runs.
      for (const { step, retried } of live ? progress.steps : [])
        if (retried) retries.add(printable(`${step}: ${retried}`));
      live?.show(progress);
      lines.show(progress);
    },
    turnToLines: close,
    close,
  };
}

import { counted } from '../../core/base/wording';
import type { Progress } from '../../workflows/progress';
import { note, printable } from '../cli/output';

export type StepProgress = Progress['steps'][number];

export interface View {
  show(progress: Progress): void;
  close(): Promise<void>;
}

const CHATTER_MS = 5000;

export function formatSeconds(ms: number): string {
  return ms < 99_950 ? `${(ms / 1000).toFixed(1)} s` : `${Math.floor(ms / 60_000)} min ${Math.floor(ms / 1000) % 60} s`;
}

export function describeWait({ session, holder, ahead }: NonNullable<Progress['waitingFor']>): string {
  return printable(`waiting for ${holder} before the ${session} session${ahead > 1 ? `, with ${ahead} ahead` : ''}`);
}

export function describeStep({ state, parts, done, cached, text, startedAt, finishedAt }: StepProgress): string {
  if (state === 'running')
    return [parts > 1 && `${done} of ${parts}`, text && printable(text)].filter(Boolean).join(', ');
  if (state !== 'done') return state === 'failed' || state === 'skipped' ? state : '';
  return [
    parts > 1 && counted(parts, 'part'),
    cached && (cached < parts ? `${cached} cached` : parts > 1 ? 'all cached' : 'cached'),
    startedAt && finishedAt && formatSeconds(Date.parse(finishedAt) - Date.parse(startedAt)),
  ]
    .filter(Boolean)
    .join(', ');
}

/** A timestamped line for each change, for a pipe or a log. */
function lineView(): View {
  const said = new Map<string, { line: string; state: string; at: number }>();
  const say = (subject: string, state: string, line: string, time = new Date().toISOString()): void => {
    const last = said.get(subject);
    if (last?.state === state && (state !== 'running' || last.line === line || Date.now() - last.at < CHATTER_MS))
      return;
    said.set(subject, { line, state, at: Date.now() });
    note(`${time} ${line}`);
  };
  const show = ({ steps, waitingFor }: Progress): void => {
    for (const step of steps.filter(({ state }) => state !== 'pending' && state !== 'waiting')) {
      const details = step.state === 'failed' || step.state === 'skipped' ? '' : describeStep(step);
      say(step.step, step.state, `${step.step} ${step.state}${details && `: ${details}`}`);
    }
    if (waitingFor) say('', waitingFor.session + waitingFor.holder, describeWait(waitingFor));
  };
  return { show, close: async () => undefined };
}

export const isLive = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb';

export async function openView(): Promise<View> {
  return isLive() ? (await import('./live-view')).liveView() : lineView();
}

// A run's steps as they are shown: its records, with the workflow's fresher news laid over them.
import { counted } from '../../../core/base/wording';
import { durationOf, isUnderWay, type StepEntry } from '../../../core/engine/history/entry';
import type { RunView } from '../views';
import { wordOf } from './elements';
import { lengthOf } from './words';

export interface RunStep extends Omit<StepEntry, 'state'> {
  state: string;
  detail: string;
}

export function stepsOf({ story, progress }: RunView): RunStep[] {
  const news = new Map(progress?.steps.map((step) => [step.step, step]));
  const isLive = isUnderWay(story);
  return story.steps.map((own) => {
    const { step, parts, cached, failed } = own;
    const fresh = own.state === 'unfinished' ? news.get(step) : undefined;
    const entries = own.entries?.map((entry) =>
      !isLive && ['running', 'queued', 'approval'].includes(entry.state)
        ? { ...entry, state: 'stopped' as never }
        : entry,
    );
    const busy = ['approval', 'running', 'queued', 'failed', 'stopped'].find((state) =>
      entries?.some((entry) => entry.state === state),
    );
    const unfinished =
      busy ??
      fresh?.state ??
      (isLive ? (own.startedAt ? 'running' : 'pending') : own.startedAt ? 'stopped' : 'unreached');
    const state =
      own.state === 'unfinished'
        ? unfinished
        : own.state === 'done' && parts && cached === parts
          ? 'cached'
          : own.state;
    const took = durationOf(own);
    const words =
      state === 'done'
        ? [
            parts > 1 && (cached ? `${parts - cached} of ${parts} built` : counted(parts, 'part')),
            took !== undefined && lengthOf(took),
          ]
        : state === 'running' && fresh && fresh.parts > 1
          ? [`${fresh.done} of ${fresh.parts}`, fresh.text]
          : [
              parts > 1 &&
                (state === 'cached'
                  ? `${parts} cached`
                  : state === 'failed' && failed && `${failed} of ${parts} failed`),
              state === 'running' && fresh?.text,
            ];
    const detail = words.filter(Boolean).join(', ') || wordOf(state);
    return { ...own, startedAt: own.startedAt ?? fresh?.startedAt, entries, state, detail };
  });
}

/** Where to look first: at the cause of a failure, or at whatever is going on. */
export function mostTelling<Item extends { state: string }>(items: Item[]): Item | undefined {
  const first = ['failed', 'approval', 'running', 'stopped'].map((state) => items.find((item) => item.state === state));
  return first.find(Boolean) ?? items.findLast(({ state }) => state === 'done' || state === 'built') ?? items.at(0);
}

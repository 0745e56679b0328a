import type { VNode } from 'preact';
import { isUnderWay, type RunStory } from '../../../core/engine/history/entry';
import { here } from './address';
import { Mark } from './elements';
import type { RunStep } from './run-steps';
import { lengthOf } from './words';

const TICKS = [0, 0.5, 1];

/** A bar for each step, and within it one for each part that ran. */
export function Timeline({ story, steps }: { story: RunStory; steps: RunStep[] }): VNode {
  const start = Date.parse(story.startedAt);
  const length = Math.max(1, (isUnderWay(story) ? Date.now() : Date.parse(story.finishedAt!)) - start);
  const shareOf = (time?: string): number => (time ? Math.min(1, Math.max(0, (Date.parse(time) - start) / length)) : 1);
  const placeOf = ({ startedAt, finishedAt }: { startedAt?: string; finishedAt?: string }): Record<string, string> => ({
    left: `${100 * shareOf(startedAt)}%`,
    width: `${100 * (shareOf(finishedAt) - shareOf(startedAt))}%`,
  });
  const begun = steps.toSorted((a, b) => shareOf(a.startedAt) - shareOf(b.startedAt));
  return (
    <section class="card timeline" aria-label="Timeline">
      <div class="ticks muted">
        <span />
        <div>
          {TICKS.map((share) => (
            <span>{share ? lengthOf(share * length) : '0'}</span>
          ))}
        </div>
      </div>
      {begun.map((step) => (
        <a key={step.step} href={here({ tab: undefined, step: step.step, part: undefined })}>
          <span>
            <Mark state={step.state} /> <b>{step.step}</b>
          </span>
          <div>
            {step.startedAt && <i class={`span is-${step.state}`} style={placeOf(step)} />}
            {step.entries?.map(
              (part) => part.startedAt && <i class={`is-${part.state}`} style={placeOf(part)} title={part.label} />,
            )}
          </div>
          <small class="muted">{step.detail}</small>
        </a>
      ))}
    </section>
  );
}

// One step of a run: its parts, what each printed, and its files.
import Anser from 'anser';
import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { formatSize } from '../../../core/base/size';
import { durationOf, isUnderWay, type RunStory } from '../../../core/engine/history/entry';
import type { OutputView } from '../views';
import { here, queryNow } from './address';
import { api, PAUSE_MS, useData } from './data';
import { Badge, Facts, Mark, seenFacts } from './elements';
import { Files } from './files';
import { mostTelling, type RunStep } from './run-steps';
import { lengthOf } from './words';

const MOST_PARTS = 300;
const NEAR_END_PX = 40;

/** In colour, with each progress bar as it was last drawn. It follows the end unless the reader has scrolled away. */
function Output({ text }: { text: string }): VNode {
  const [pre, isFollowing] = [useRef<HTMLPreElement>(null), useRef(true)];
  const spans = useMemo(() => {
    const lines = text.split('\n').map((line) => line.split('\r').findLast(Boolean) ?? '');
    return Anser.ansiToJson(lines.join('\n'), { use_classes: true, remove_empty: true });
  }, [text]);
  useLayoutEffect(() => {
    if (isFollowing.current) pre.current!.scrollTop = pre.current!.scrollHeight;
  }, [text]);
  function onScroll(): void {
    const { scrollTop, clientHeight, scrollHeight } = pre.current!;
    isFollowing.current = scrollHeight - scrollTop - clientHeight < NEAR_END_PX;
  }
  return (
    <pre class="output" ref={pre} tabIndex={0} role="log" aria-label="Output" onScroll={onScroll}>
      {spans.map(({ content, fg, decorations }) => (
        <span class={[fg?.replace('bright-', ''), ...decorations.map((name) => `ansi-${name}`)].join(' ')}>
          {content}
        </span>
      ))}
    </pre>
  );
}

export function StepPanel({ story, step: own }: { story: RunStory; step: RunStep }): VNode {
  const { step, entries = [], state, detail } = own;
  const path = ['runs', story.id];
  const useOutput = (part: string): OutputView | undefined =>
    useData<OutputView>(
      api([...path, 'output'], { step, part }),
      () => (isUnderWay(story) ? PAUSE_MS.live : Infinity),
      story.status,
    ).data;
  // A step's record lists only so many parts, and one with an activity of its own lists none.
  const printing = useOutput('')?.labels ?? [];
  const listed = new Map<string, { label: string; state: string }>(
    printing.map((label) => [label, { label, state: 'printed' }]),
  );
  for (const entry of entries) listed.set(entry.label, entry);
  const parts = [...listed.values()].sort(
    (a, b) =>
      Number(b.state === 'failed') - Number(a.state === 'failed') ||
      a.label.localeCompare(b.label, 'en', { numeric: true }),
  );
  const { part: label = mostTelling(parts)?.label ?? step } = queryNow();
  const [entry, output] = [entries.find((each) => each.label === label), useOutput(label)];
  // An error ends with the last lines of the output, which is shown whole.
  const why = (entry ? entry.why : own.error)?.replace(output?.text ? / Its last lines were:.*/s : /^/, '');
  const took = durationOf(entry ?? own);
  const hasList = parts.some((part) => part.label !== step) && !(parts.length === 1 && own.parts <= 1 && !own.entries);
  const partAddress = (part: string): string => here({ step, part, file: undefined });
  return (
    <section class="card step" aria-label="The chosen step">
      <header>
        <h2>
          {step} {label !== step && <span class="muted">{label}</span>}
        </h2>
        <Badge state={entry?.state ?? state}>{entry || state === 'done' ? undefined : detail}</Badge>
      </header>
      <div class={hasList ? 'with-parts' : undefined}>
        {hasList && (
          <nav class="parts" aria-label="Parts">
            <a href={partAddress(step)} aria-current={label === step ? 'true' : undefined}>
              <Mark state={state} /> <span>The whole step</span>
            </a>
            {parts
              .filter((part) => part.label !== step)
              .slice(0, MOST_PARTS)
              .map((part) => (
                <a
                  key={part.label}
                  href={partAddress(part.label)}
                  aria-current={part.label === label ? 'true' : undefined}
                >
                  <Mark state={part.state} /> <span>{part.label}</span>
                </a>
              ))}
            {own.cached > 0 && <p class="muted">{own.cached} were cached.</p>}
          </nav>
        )}
        <div>
          {(label !== step || !hasList || output?.text) && (
            <>
              <h3>Output</h3>
              {output?.text ? (
                <Output key={`${step}:${label}`} text={output.text} />
              ) : (
                <p class="muted">
                  {!output
                    ? 'Loading…'
                    : state === 'cached'
                      ? 'It was cached, so it did not run.'
                      : isUnderWay(story)
                        ? 'Nothing yet.'
                        : 'It printed nothing.'}
                </p>
              )}
            </>
          )}
          <Facts
            facts={{
              [entry?.state === 'built' ? 'Why it ran' : 'Why']: why && <span class="lines">{why}</span>,
              Took:
                took !== undefined &&
                [lengthOf(took), entry?.peakMemory && `${formatSize(entry.peakMemory)} at most`]
                  .filter(Boolean)
                  .join(', '),
              Published: own.published && <code>{own.published}</code>,
              ...seenFacts(entry?.seen ?? own.seen),
            }}
          />
          {own.entries && (
            <>
              <h3>Files</h3>
              <Files path={path} query={{ step, part: label }} version={`${state} ${entry?.state}`} />
            </>
          )}
        </div>
      </div>
    </section>
  );
}
